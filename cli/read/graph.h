/* Builds and runs a babeltrace2 graph. It is planned first, as its protocol version depends on every part. */
#ifndef PAUSETRACE_CLI_READ_GRAPH_H
#define PAUSETRACE_CLI_READ_GRAPH_H

#include "cli/read/parameters.h"
#include "cli/read/plugins.h"

struct node {
    const bt_component_class *class;
    const bt_value *parameters; /* Owned. */
    void *data;
    const bt_component *component; /* Borrowed from the graph, once that is built. */
};

/* Zeroed, it is empty. After a failure every call does nothing, so that only the last needs checking. */
struct graph {
    GPtrArray *nodes; /* Owned struct node. */
    bt_graph *graph;
    uint64_t mip_version;
    GError *error;
    bool (*go_on)(void *context); /* Or NULL. It is asked between the steps of a run. */
    void *context;
};

void graph_finish(struct graph *graph);

/* Adds a component such as "source.ctf.fs" to the plan, or once the graph is built, to the graph. */
struct node *graph_add(struct graph *graph, const char *class_name, const bt_value *parameters, void *data);

/* Creates the planned components. */
bool graph_build(struct graph *graph);

/* A source's or filter's output ports. There are none after a failure. */
uint64_t graph_output_count(const struct graph *graph, const struct node *node);

/* Connects an output to the last input of a filter or sink: a muxer adds one whenever that is taken. */
void graph_connect(struct graph *graph, const struct node *from, uint64_t output, const struct node *to);

/* Runs it to its end. Reports any failure so far. */
bool graph_run(struct graph *graph, GError **error);

#endif
