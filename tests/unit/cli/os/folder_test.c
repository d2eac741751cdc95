/* The folder that a recording writes to, and the walks over it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

#include "cli/os/folder.h"
#include "tests/unit/support/scratch.h"

static void put(const char *path, const char *text)
{
    g_autofree char *parent = g_path_get_dirname(path);

    assert_int_equal(g_mkdir_with_parents(parent, 0755), 0);
    assert_true(g_file_set_contents(path, text, -1, NULL));
    assert_int_equal(chmod(path, 0644), 0);
}

/* -1 if it is not there. */
static int mode_of(const char *path)
{
    struct stat status;
    return stat(path, &status) ? -1 : (int)(status.st_mode & 0777);
}

static void a_folder_is_private_and_only_a_new_one_is_discarded(G_GNUC_UNUSED void **state)
{
    assert_int_equal(mkdir("old", 0755), 0);
    struct folder *old = folder_create("old", NULL);
    struct folder *new = folder_create("far/new//", NULL);

    assert_true(old && new);
    assert_string_equal(new->name, "far/new");
    assert_true(mode_of("old") == 0700 && mode_of("far/new") == 0700);
    put("old/a/file", "");
    put("far/new/a/file", "");
    folder_discard(old);
    folder_discard(new);
    assert_true(mode_of("old") == 0700 && mode_of("old/a") == -1 && mode_of("far/new") == -1);
    folder_destroy(old);
    folder_destroy(new);
}

static void nothing_that_is_there_is_overwritten(G_GNUC_UNUSED void **state)
{
    static const char *const names[] = {"full", "full/.hidden", "link"};

    put("full/.hidden", "");
    assert_true(mkdir("empty", 0700) == 0 && symlink("empty", "link") == 0);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autoptr(GError) error = NULL;
        assert_null(folder_create(names[i], &error));
        assert_non_null(strstr(error->message, "exists already"));
    }
    assert_int_equal(mode_of("full/.hidden"), 0644);
}

static void unnamed_folders_do_not_collide(G_GNUC_UNUSED void **state)
{
    struct folder *first = folder_create(NULL, NULL);
    struct folder *second = folder_create(NULL, NULL);

    assert_true(first && second);
    assert_string_not_equal(first->name, second->name);
    folder_destroy(first);
    folder_destroy(second);
}

static void walks_reach_every_depth_and_follow_no_link(G_GNUC_UNUSED void **state)
{
    put("outside/precious", "");
    put("tree/a/b/file", "");
    assert_true(symlink("../outside", "tree/folder") == 0 &&
                symlink("../outside/precious", "tree/file") == 0);

    int64_t bytes = tree_bytes("tree");
    assert_true(truncate("outside/precious", 5000) == 0 && truncate("tree/a/b/file", 300) == 0);
    assert_int_equal(tree_bytes("tree"), bytes + 300);

    tree_make_private("tree");
    assert_true(mode_of("tree") == 0700 && mode_of("tree/a/b") == 0700 && mode_of("tree/a/b/file") == 0600);
    tree_remove("tree");
    assert_int_equal(mode_of("tree"), -1);
    assert_int_equal(mode_of("outside/precious"), 0644);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(a_folder_is_private_and_only_a_new_one_is_discarded),
        SCRATCH_TEST(nothing_that_is_there_is_overwritten),
        SCRATCH_TEST(unnamed_folders_do_not_collide),
        SCRATCH_TEST(walks_reach_every_depth_and_follow_no_link),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
