/* source.pausetrace.nettrace on files that are written here, in every form. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "tests/unit/support/nettrace_writer.h"
#include "tests/unit/support/source_graph.h"

#define EVENTS(writer, ...) nettrace_writer_events((writer), (const struct written_event[]){__VA_ARGS__, {0}})

static struct source_graph graph;

/* Ticks are nanoseconds. Type 1 has no fields, and there are threads 7 and 8. */
static struct nettrace_writer begin(int form)
{
    struct nettrace_writer writer = nettrace_writer_form(form);

    writer.ticks_per_second = 1000000000;
    nettrace_writer_begin(&writer);
    nettrace_writer_type(&writer, 1, "App", 5, "Tick", 0, NULL);
    nettrace_writer_thread(&writer, 7);
    nettrace_writer_thread(&writer, 8);
    return writer;
}

static bool next_form(int form, struct nettrace_writer *writer)
{
    if (form)
        g_byte_array_unref(writer->bytes);
    if (form < NETTRACE_FORMS)
        *writer = begin(form);
    return form < NETTRACE_FORMS;
}

static int forget(G_GNUC_UNUSED void **state)
{
    if (graph.events)
        g_string_free(graph.events, TRUE);
    if (graph.frames)
        g_string_free(graph.frames, TRUE);
    source_graph_finish(&graph);
    graph = (struct source_graph){0};
    return 0;
}

static bool run(const uint8_t *bytes, size_t size, bool with_events)
{
    forget(NULL);
    graph.events = with_events ? g_string_new(NULL) : NULL;
    graph.frames = g_string_new(NULL);
    return source_graph_run(&graph, source_graph_nettrace_class(), source_graph_store(bytes, size));
}

static void end_and_run(struct nettrace_writer *writer)
{
    nettrace_writer_end(writer);
    assert_true(run(writer->bytes->data, writer->bytes->len, true));
}

static void assert_has(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("'%s' is not in:\n%s", part, text);
}

static void test_threads_are_merged_in_time_order(G_GNUC_UNUSED void **state)
{
    struct nettrace_writer writer;

    for (int form = 0; next_form(form, &writer); form++) {
        EVENTS(&writer, {1, 7, 1, 2000, .sorted = true}, {1, 7, 2, 2300}, {1, 8, 1, 2100, .sorted = true});
        EVENTS(&writer, {1, 8, 2, 2300}, {1, 8, 3, 2400});
        end_and_run(&writer);
        assert_string_equal(graph.events->str, "2000 events App:Tick vpid=100 vtid=7 version=0\n"
                                               "2100 events App:Tick vpid=100 vtid=8 version=0\n"
                                               "2300 events App:Tick vpid=100 vtid=7 version=0\n"
                                               "2300 events App:Tick vpid=100 vtid=8 version=0\n"
                                               "2400 events App:Tick vpid=100 vtid=8 version=0\n");
        assert_string_equal(graph.frames->str, "events 1000-2400\n");
    }
}

static void test_a_gap_in_a_threads_numbers_is_a_loss(G_GNUC_UNUSED void **state)
{
    struct nettrace_writer writer;

    for (int form = 0; next_form(form, &writer); form++) {
        EVENTS(&writer, {1, 7, 1, 2000}, {1, 7, 5, 3000}, {1, 8, 1, 2500});
        nettrace_writer_point(&writer, 4000, 8, 1);
        nettrace_writer_point(&writer, 5000, 8, 3);
        EVENTS(&writer, {1, 8, 4, 6000});
        end_and_run(&writer);
        assert_string_equal(graph.frames->str, "events 1000-2000\nevents 2000-3000 lost 3\nevents 3000-4000\n"
                                               "events 4000-5000 lost 2\nevents 5000-6000\n");
        assert_int_equal(source_graph_number(&graph, "lost_count"), 5);
    }
}

static void test_a_reused_thread_id_and_a_stale_count_are_no_loss(G_GNUC_UNUSED void **state)
{
    struct nettrace_writer writer;

    for (int form = 0; next_form(form, &writer); form++) {
        EVENTS(&writer, {1, 7, 1, 2000}, {1, 7, 2, 2100}, {1, 7, 1, 2200}, {1, 7, 2, 2300});
        nettrace_writer_point(&writer, 3000, 7, 1);
        EVENTS(&writer, {1, 7, 3, 3100});
        end_and_run(&writer);
        assert_string_equal(graph.frames->str, "events 1000-3100\n");
    }
}

static void test_the_runtimes_layout_follows_the_version_and_the_pointer_size(G_GNUC_UNUSED void **state)
{
    struct nettrace_writer writer;

    for (int form = 0; next_form(form, &writer); form++) {
        nettrace_writer_type(&writer, 2, NETTRACE_WRITER_RUNTIME, 1, "", 1, NULL);
        nettrace_writer_type(&writer, 3, NETTRACE_WRITER_RUNTIME, 1, "", 9, NULL);
        nettrace_writer_type(&writer, 4, NETTRACE_WRITER_RUNTIME, 29, "", 0, NULL);
        nettrace_writer_type(&writer, 5, NETTRACE_WRITER_RUNTIME, 999, "", 0, NULL);
        EVENTS(&writer, {2, 7, 1, 2000, "4:3 4:2 4:1 4:0 2:9"},
               {3, 7, 2, 2001, "4:4 4:2 4:1 4:0 2:9 8:5 8:6"}, {4, 7, 3, 2002, "p:16 p:32 2:9"},
               {2, 7, 4, 2003, "1:1 1:2"}, {5, 7, 5, 2004, "1:3"});
        end_and_run(&writer);
        assert_has(graph.events->str,
                   ":GCStart vpid=100 vtid=7 version=1 Count=3 Depth=2 Reason=1 Type=0 ClrInstanceID=9\n");
        assert_has(graph.events->str,
                   "Count=4 Depth=2 Reason=1 Type=0 ClrInstanceID=9 ClientSequenceNumber=5\n");
        assert_has(graph.events->str, " TypeID=16 ObjectID=32 ClrInstanceID=9\n");
        assert_has(graph.events->str, ":GCStart vpid=100 vtid=7 version=1 Payload=[1,2]\n");
        assert_has(graph.events->str, " DotNETRuntime:Event999 vpid=100 vtid=7 version=0 Payload=[3]\n");
    }
}

static void test_format_5_has_arrays_and_any_name_is_made_fit(G_GNUC_UNUSED void **state)
{
    struct nettrace_writer writer = begin(0);

    nettrace_writer_type(&writer, 2, "App", 6, "Odd\033", 0, "4:3 4:5 w:a-b 4:18 w:a_b 4:7 w:");
    nettrace_writer_type(&writer, 3, "App", 7, "List", 0,
                         "4:0 4:1 1:1 1:9 4:24 1:2 4:1 4+( w:xs 4:19 4:7 2:0 )");
    EVENTS(&writer, {2, 7, 1, 2000, "1:255 2:0xD800 2:0x41 2:0 2:0xFFFE"},
           {3, 7, 2, 2001, "2:2 2:1 2:0xFFFF"});
    end_and_run(&writer);
    assert_has(graph.events->str, "App:Odd? vpid=100 vtid=7 version=0 a_b=-1 a_b_2='\uFFFDA' Value=-2\n");
    assert_has(graph.events->str, " xs=[1,-1]\n");
    g_byte_array_unref(writer.bytes);
}

static void test_format_6_has_its_own_types(G_GNUC_UNUSED void **state)
{
    struct nettrace_writer writer = begin(2);

    nettrace_writer_type(
        &writer, 2, "App", 6, "New", 0,
        "2:5 2( s:a 1:20 8:0 ) 2( s:b 1:21 ) 2( s:c 1:22 1:6 2:2 ) 2( s:d 1:24 1:23 ) 2( s:e 1:25 1:8 )");
    EVENTS(&writer, {2, 7, 1, 2000, "v:5 v:300 1:8 1:9 2:4 2:2 2:15 2:2 r:hi 2:77"});
    end_and_run(&writer);
    assert_has(graph.events->str, " a=-3 b=300 c=[8,9] d='hi' e=[77]\n");
    g_byte_array_unref(writer.bytes);
}

static void test_format_6_has_labels_several_processes_and_blocks_to_skip(G_GNUC_UNUSED void **state)
{
    struct nettrace_writer writer = begin(2);

    nettrace_writer_type(&writer, 2, NETTRACE_WRITER_RUNTIME, 203, "", 0, NULL);
    nettrace_writer_block(&writer, 99, "r:future");
    nettrace_writer_block(&writer, 6, "2( v:1 1:4 s:k s:v 1:2 v:200 1:3 v:201 )");
    nettrace_writer_block(&writer, 8, "4:1 4:2 1:0x85 s:k s:v 1:4 8:0 1:0x8A 1:2");
    EVENTS(&writer, {2, 1, 1, 2000, "4:1 4:0 4:1 2:0 4:6", .labels = 2}, {1, 7, 1, 2100, .labels = 1});
    nettrace_writer_block(&writer, 7, "v:1 v:3");
    nettrace_writer_block(&writer, 4, "8:3000 4:3 4:0");
    nettrace_writer_type(&writer, 1, "App", 9, "Again", 0, NULL);
    nettrace_writer_thread(&writer, 7);
    EVENTS(&writer, {1, 7, 2, 3100});
    end_and_run(&writer);
    assert_has(graph.events->str,
               "GCJoin vpid=200 vtid=201 version=2 Heap=1 JoinTime=0 JoinType=1 ClrInstanceID=0 JoinID=6\n");
    assert_has(graph.events->str, "3100 events App:Again vpid=100 vtid=7 ");
    assert_string_equal(graph.frames->str, "events 1000-2000\nevents 2000-2100 lost 2\nevents 2100-3100\n");
    g_byte_array_unref(writer.bytes);
}

static void test_a_damaged_block_is_a_loss_and_reading_goes_on(G_GNUC_UNUSED void **state)
{
    struct nettrace_writer writer;

    for (int form = 0; next_form(form, &writer); form++) {
        EVENTS(&writer, {1, 7, 1, 2000, .sorted = true}, {44, 8, 1, 2100}, {1, 8, 2, 2200});
        nettrace_writer_point(&writer, 3000, 7, 1);
        EVENTS(&writer, {1, 7, 2, 4000});
        end_and_run(&writer);
        assert_string_equal(graph.frames->str,
                            "events 1000-2000\nevents 2000-3000 lost 0\nevents 3000-4000\n");
        assert_has(source_graph_text(&graph, "warnings"), "1 damaged block,");
        assert_int_equal(source_graph_number(&graph, "lost_count"), -1);
    }
}

static void test_a_cut_under_server_gc_puts_the_unsettled_end_in_doubt(G_GNUC_UNUSED void **state)
{
    for (int heap = 0; heap < 2; heap++) {
        struct nettrace_writer writer = begin(0);
        nettrace_writer_type(&writer, 2, NETTRACE_WRITER_RUNTIME, 9, "", 1, NULL);
        nettrace_writer_type(&writer, 3, NETTRACE_WRITER_RUNTIME, 202, "", 0, NULL);
        EVENTS(&writer, {2, 7, 1, 2000, "4:1 4:0 2:0", true},
               {3, 7, 2, 2500, heap ? "4:1 2:0 4:0 8:0" : "4:0 2:0 4:0 8:0"});
        assert_true(run(writer.bytes->data, writer.bytes->len, false));
        assert_int_equal(strstr(graph.frames->str, "2000-2500 lost") != NULL, heap);
        g_byte_array_unref(writer.bytes);
    }
}

static void test_a_file_cut_anywhere_gives_no_fewer_events_the_longer_it_is(G_GNUC_UNUSED void **state)
{
    for (int form = 0; form < NETTRACE_FORMS; form++) {
        struct nettrace_writer writer = nettrace_writer_form(form);
        int64_t events = 0;

        nettrace_writer_sample(&writer);
        for (guint size = writer.bytes->len % 3; size < writer.bytes->len; size += 3) {
            if (!run(writer.bytes->data, size, false)) {
                assert_in_range(size, 0, 101);
                continue;
            }
            assert_has(source_graph_text(&graph, "warnings"), "cut short");
            assert_null(strstr(source_graph_text(&graph, "warnings"), "damaged"));
            assert_in_range(source_graph_number(&graph, "event_count"), events, events + 1);
            events = source_graph_number(&graph, "event_count");
        }
        assert_true(run(writer.bytes->data, writer.bytes->len, false));
        assert_string_equal(source_graph_text(&graph, "warnings"), "");
        assert_int_equal(source_graph_number(&graph, "event_count"), events);
        g_byte_array_unref(writer.bytes);
    }
}

/* The graph's sink aborts if a message breaks a rule. */
static void test_changed_bytes_are_refused_at_once_or_read_to_the_end(G_GNUC_UNUSED void **state)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (int round = 0; round < 1500; round++) {
        struct nettrace_writer writer = nettrace_writer_form(round % NETTRACE_FORMS);
        nettrace_writer_sample(&writer);
        for (int i = 0; i <= round % 3; i++)
            writer.bytes->data[g_rand_int_range(random, 8, (int)writer.bytes->len)] =
                (uint8_t)g_rand_int(random);
        assert_true(run(writer.bytes->data, writer.bytes->len, false) || !graph.trace);
        g_byte_array_unref(writer.bytes);
    }
}

static void test_a_newer_serialised_format_is_named(G_GNUC_UNUSED void **state)
{
    struct nettrace_writer writer = begin(0);

    writer.bytes->data[35] = writer.bytes->data[39] = 8;
    assert_false(run(writer.bytes->data, writer.bytes->len, false));
    assert_has(graph.error, "format 8");
    g_byte_array_unref(writer.bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_threads_are_merged_in_time_order),
        cmocka_unit_test(test_a_gap_in_a_threads_numbers_is_a_loss),
        cmocka_unit_test(test_a_reused_thread_id_and_a_stale_count_are_no_loss),
        cmocka_unit_test(test_the_runtimes_layout_follows_the_version_and_the_pointer_size),
        cmocka_unit_test(test_format_5_has_arrays_and_any_name_is_made_fit),
        cmocka_unit_test(test_format_6_has_its_own_types),
        cmocka_unit_test(test_format_6_has_labels_several_processes_and_blocks_to_skip),
        cmocka_unit_test(test_a_damaged_block_is_a_loss_and_reading_goes_on),
        cmocka_unit_test(test_a_cut_under_server_gc_puts_the_unsettled_end_in_doubt),
        cmocka_unit_test(test_a_file_cut_anywhere_gives_no_fewer_events_the_longer_it_is),
        cmocka_unit_test(test_changed_bytes_are_refused_at_once_or_read_to_the_end),
        cmocka_unit_test(test_a_newer_serialised_format_is_named),
    };

    return cmocka_run_group_tests(tests, NULL, forget);
}
