/* Quotas in a made-up tree of cgroups. inotify tells which of its files a pause reads. */
#include <glib/gstdio.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/inotify.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cmocka.h>

#include "profiler/counters/cgroup.h"
#include "profiler/counters/quota_search.h"
#include "profiler/emit/emit.h"
#include "tp/throttle_totals.h"

static char *root;
static GPtrArray *files;
static struct cgroup_place place;

uint64_t process_id(void)
{
    return 1;
}

/* Writes in place, as open descriptors must see the change. */
static void put(const char *name, const char *text)
{
    char *path = g_build_filename(root, name, NULL);

    g_ptr_array_add(files, path);
    assert_true(g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
}

/* The process is in pod/box, and sees the machine's root. */
static int make_tree(void **state)
{
    root = g_dir_make_tmp("cgroups-XXXXXX", NULL);
    files = g_ptr_array_new_with_free_func(g_free);
    place = (struct cgroup_place){2, "/pod/box", true, .mount_length = strlen(root)};
    g_snprintf(place.folder, sizeof place.folder, "%s/pod/box", root);
    g_mkdir_with_parents(place.folder, 0700);
    put("membership", "0::/pod/box\n");
    lttng_ust_tracepoint_pausetrace___cgroup_counters.state = 1;
    return 0;
}

static int remove_tree(void **state)
{
    cgroup_finish();
    for (guint i = 0; i < files->len; i++)
        g_remove(files->pdata[i]);
    for (int level = 0; level < 3; level++) {
        assert_int_equal(g_rmdir(place.folder), 0);
        *strrchr(place.folder, '/') = '\0';
    }
    g_ptr_array_unref(files);
    g_free(root);
    return 0;
}

bool quota_search(struct quotas *quotas)
{
    g_autofree char *path = g_build_filename(root, "membership", NULL);

    *quotas = quotas_find(path, &place);
    return true;
}

static struct tp_cgroup_counters describe(void)
{
    struct quotas quotas;

    quota_search(&quotas);
    struct throttle_totals totals = throttle_totals_read(&quotas);
    int cause = throttle_totals_cause(&quotas, &(struct throttle_totals){0}, &totals,
                                      throttle_totals_tightest(&quotas));
    struct tp_cgroup_counters counters = throttle_totals_describe(&quotas, &totals, cause);
    quotas_finish(&quotas);
    return counters;
}

static void expect(struct tp_cgroup_counters expected)
{
    struct tp_cgroup_counters found = describe();

    assert_memory_equal(&found, &expected, sizeof found);
}

static void no_quota_is_known_only_from_the_machines_root(void **state)
{
    expect((struct tp_cgroup_counters){.all_seen = 1});
    put("cgroup.events", "populated 1\n");
    expect((struct tp_cgroup_counters){TP_UNKNOWN, 0, TP_UNKNOWN, TP_UNKNOWN, 0});

    /* The box has no cpu controller, so the pod's count is the one. */
    put("pod/box/cpu.stat.local", "");
    put("pod/cpu.stat.local", "throttled_usec 7\n");
    expect((struct tp_cgroup_counters){TP_UNKNOWN, 0, 7000, TP_UNKNOWN, 1});
}

static void the_quota_that_ran_out_is_named_though_it_is_not_the_tightest(void **state)
{
    put("pod/cpu.max", "80000 100000\n");
    put("pod/cpu.stat", "nr_throttled 0\nthrottled_usec 0\n");
    put("pod/box/cpu.max", "20000 100000\n");
    put("pod/box/cpu.stat", "nr_throttled 0\nthrottled_usec 0\n");
    expect((struct tp_cgroup_counters){20000, 100000, 0, 0, 1});
    put("pod/cpu.stat", "nr_throttled 3\nthrottled_usec 9\n");
    expect((struct tp_cgroup_counters){80000, 100000, 9000, 3, 1});

    put("cgroup.events", "populated 1\n");
    expect((struct tp_cgroup_counters){80000, 100000, 9000, 3, 0});
    put("pod/box/cpu.stat.local", "throttled_usec 500\n");
    expect((struct tp_cgroup_counters){TP_UNKNOWN, 0, 500000, TP_UNKNOWN, 1});
}

/* With only one descriptor to spare, which cpu.stat.local takes and keeps. */
static void expect_unseen_without_descriptors(void)
{
    struct rlimit usual;
    struct quotas quotas;
    int spare_fd = dup(STDERR_FILENO);

    close(spare_fd);
    assert_int_equal(getrlimit(RLIMIT_NOFILE, &usual), 0);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){(rlim_t)spare_fd + 1, usual.rlim_max}), 0);
    quota_search(&quotas);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &usual), 0);

    assert_false(quotas.all_seen);
    assert_int_equal(quotas.local_fd, spare_fd);
    quotas_finish(&quotas);
}

static void a_quota_that_cannot_be_read_is_not_taken_for_none(void **state)
{
    put("pod/cpu.max", "20000 100000\n");
    put("pod/box/cpu.stat.local", "throttled_usec 5\n");
    expect_unseen_without_descriptors();
}

static void nor_is_a_containers_root_then_taken_for_the_machines(void **state)
{
    put("cgroup.events", "populated 1\n");
    put("cpu.stat.local", "throttled_usec 5\n");
    expect_unseen_without_descriptors();
}

static bool was_read(int watch_fd)
{
    char events[1024];

    return read(watch_fd, events, sizeof events) > 0;
}

/* How many of a pause's two edges read cpu.stat. In between, the suspender is off its CPU for a while. */
static int count_costly_reads(const char *stat_meanwhile)
{
    g_autofree char *path = g_build_filename(root, "pod/cpu.stat", NULL);
    int watch_fd = inotify_init1(IN_NONBLOCK);

    assert_true(inotify_add_watch(watch_fd, path, IN_ACCESS) >= 0);
    cgroup_sample_at_start();
    int reads = was_read(watch_fd);
    put("pod/cpu.stat", stat_meanwhile);
    g_usleep(5000);
    cgroup_sample_at_end();
    reads += was_read(watch_fd);
    close(watch_fd);
    return reads;
}

static void a_pause_never_reads_cpu_stat_where_there_is_a_local_count(void **state)
{
    put("pod/cpu.max", "20000 100000\n");
    put("pod/cpu.stat", "throttled_usec 5\n");
    put("pod/box/cpu.stat.local", "throttled_usec 5\n");
    cgroup_refresh();
    assert_int_equal(count_costly_reads("throttled_usec 6\n"), 0);
}

static void without_one_it_reads_at_both_edges_only_after_a_throttling(void **state)
{
    put("pod/cpu.max", "20000 100000\n");
    put("pod/cpu.stat", "throttled_usec 0\n");
    cgroup_refresh();
    assert_int_equal(count_costly_reads("throttled_usec 6\n"), 1);
    assert_int_equal(count_costly_reads("throttled_usec 6\n"), 2);
    for (int second = 0; second < 60; second++)
        cgroup_refresh();
    assert_int_equal(count_costly_reads("throttled_usec 6\n"), 1);
}

static void quotas_cross_a_socket_with_their_files_and_garbage_does_not(void **state)
{
    struct quotas sent;
    struct quotas told = NO_QUOTAS;
    int fds[2];

    put("pod/cpu.max", "20000 100000\n");
    put("pod/cpu.stat", "throttled_usec 5\n");
    put("pod/box/cpu.stat.local", "throttled_usec 3\n");
    quota_search(&sent);
    assert_int_equal(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, fds), 0);
    assert_false(quotas_receive(&told, fds[1]));

    /* Cut short, and whole but with no descriptors attached. */
    assert_int_equal(write(fds[0], &sent, 5), 5);
    assert_false(quotas_receive(&told, fds[1]));
    assert_int_equal(write(fds[0], &sent, sizeof sent), sizeof sent);
    assert_false(quotas_receive(&told, fds[1]));

    assert_true(quotas_send(&sent, fds[0]));
    quotas_finish(&sent);
    assert_true(quotas_receive(&told, fds[1]));
    assert_int_equal(told.list[0].quota_us, 20000);
    assert_int_equal(throttle_totals_read(&told).ns[0], 5000);
    assert_int_equal(throttle_totals_read(&told).local_ns, 3000);
    quotas_finish(&told);
    close(fds[0]);
    close(fds[1]);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, make_tree, remove_tree)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(no_quota_is_known_only_from_the_machines_root),
        TEST(the_quota_that_ran_out_is_named_though_it_is_not_the_tightest),
        TEST(a_quota_that_cannot_be_read_is_not_taken_for_none),
        TEST(nor_is_a_containers_root_then_taken_for_the_machines),
        TEST(a_pause_never_reads_cpu_stat_where_there_is_a_local_count),
        TEST(without_one_it_reads_at_both_edges_only_after_a_throttling),
        TEST(quotas_cross_a_socket_with_their_files_and_garbage_does_not),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
