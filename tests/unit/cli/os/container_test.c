/* From a cgroup's path and the host's files to a container's name. */
#include <pwd.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/stat.h>

#include <cmocka.h>

#include "cli/os/container.h"
#include "tests/unit/support/scratch.h"

#define ID "3f4e8a1b9c2d7e6f5a4b3c2d1e0f9a8b7c6d5e4f3a2b1c0d9e8f7a6b5c4d3e2f"
#define OTHER "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"
#define SHORT "3f4e8a1b9c2d"
#define UID "0b1c2d3e-4f50-6172-8394-a5b6c7d8e9f0"
#define POD_SLICE "kubepods-burstable-pod0b1c2d3e_4f50_6172_8394_a5b6c7d8e9f0.slice"
#define POD "/kubepods.slice/kubepods-burstable.slice/" POD_SLICE
#define BUNDLE "run/containerd/io.containerd.runtime.v2.task/"

static void put(const char *root, const char *name, const char *text)
{
    g_autofree char *path = g_build_filename(root, name, NULL);
    g_autofree char *parent = g_path_get_dirname(path);

    assert_int_equal(g_mkdir_with_parents(parent, 0755), 0);
    assert_true(g_file_set_contents(path, text, -1, NULL));
}

static void expect(const char *cgroup, const char *root, const char *wanted)
{
    g_autofree char *name = container_name(cgroup, root);

    if (g_strcmp0(name, wanted))
        fail_msg("%s is called %s, not %s", cgroup, name ? name : "nothing", wanted ? wanted : "nothing");
}

static void paths_alone_give_ids_and_units(G_GNUC_UNUSED void **state)
{
    static const struct {
        const char *cgroup, *name;
        enum container_kind kind;
    } cases[] = {
        {"/", NULL, CONTAINER_NONE},
        {"/system.slice", NULL, CONTAINER_NONE},
        {"/jobs/\xff", NULL, CONTAINER_NONE},
        {"/docker/" ID, SHORT, CONTAINER_PLAIN},
        {"/system.slice/docker-" ID ".scope/system.slice/inner.service", SHORT, CONTAINER_PLAIN},
        {"/libpod_parent/libpod-" ID, SHORT, CONTAINER_PLAIN},
        {"/machine.slice/libpod-" ID ".scope/container", SHORT, CONTAINER_PLAIN},
        {"/system.slice/web.service/libpod-payload-" ID, SHORT, CONTAINER_PLAIN},
        {"/machine.slice/libpod-conmon-" ID ".scope", "libpod-conmon-" ID ".scope", CONTAINER_UNIT},
        {"/kubepods/burstable/pod" UID "/" ID, "pod-0b1c2d3e/" SHORT, CONTAINER_POD},
        {"/kubepods/pod" UID "/crio-" ID, "pod-0b1c2d3e/" SHORT, CONTAINER_POD},
        {POD "/cri-containerd-" ID ".scope", "pod-0b1c2d3e/" SHORT, CONTAINER_POD},
        {"/system.slice/containerd.service/" POD_SLICE ":cri-containerd:" ID, "pod-0b1c2d3e/" SHORT,
         CONTAINER_POD},
        {POD, "pod-0b1c2d3e", CONTAINER_POD},
        {"/machine.slice/machine-build\\x2dbox.scope/payload/init.scope", "build-box", CONTAINER_PLAIN},
        {"/lxc.payload.db/system.slice/cron.service", "db", CONTAINER_PLAIN},
        {"/system.slice/nginx.service/workers", "nginx.service", CONTAINER_UNIT},
        {"/user.slice/user-1000.slice/user@1000.service/app.slice/x.service", "x.service", CONTAINER_UNIT},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        expect(cases[i].cgroup, "empty", cases[i].name);
        assert_int_equal(container_kind(cases[i].cgroup), cases[i].kind);
    }
}

static void the_hosts_files_give_names(G_GNUC_UNUSED void **state)
{
    static const struct {
        const char *cgroup, *file, *text, *name;
    } cases[] = {
        {"/docker/" ID, "var/lib/docker/containers/" ID "/config.v2.json", "{\"Name\":\"/ci\"}", "ci"},
        {"/docker/" ID "/docker/" OTHER, "var/lib/docker/containers/" ID "/config.v2.json",
         "{\"Name\":\"/outer\"}", "outer"},
        {"/libpod_parent/libpod-" ID, "var/lib/containers/storage/vfs-containers/volatile-containers.json",
         "[{\"id\":\"" OTHER "\",\"names\":[\"no\"]},{\"id\":\"" ID "\",\"names\":[\"web\"]}]", "web"},
        {POD "/crio-" ID ".scope", "var/lib/containers/storage/overlay-containers/containers.json",
         "[{\"id\":\"" ID "\",\"names\":[\"k8s_app_cart-1_shop_" UID "_0\"]}]", "shop/cart-1/app"},
        {POD "/cri-containerd-" ID ".scope", "var/log/containers/cart-1_shop_side-car-" ID ".log", "",
         "shop/cart-1/side-car"},
        {POD "/cri-containerd-" ID ".scope", "var/log/pods/shop_cart-1_" UID "/app", "",
         "shop/cart-1/" SHORT},
        {POD "/cri-containerd-" ID ".scope", BUNDLE "k8s.io/" ID "/config.json",
         "{\"annotations\":{\"io.kubernetes.cri.sandbox-namespace\":\"shop\","
         "\"io.kubernetes.cri.sandbox-name\":\"cart-1\",\"io.kubernetes.cri.container-name\":\"app\"}}",
         "shop/cart-1/app"},
        {"/default/" ID, BUNDLE "default/" ID "/config.json", "{\"annotations\":{\"nerdctl/name\":\"db\"}}",
         "db"},
        {"/docker/" ID, "var/lib/docker/containers/" ID "/config.v2.json", "{\"Name\":", SHORT},
        {"/docker/" ID, "var/lib/docker/containers/" ID "/config.v2.json", "{\"Name\":7}", SHORT},
        {"/docker/" ID, "var/lib/containers/storage/vfs-containers/containers.json", "{\"id\":[]}", SHORT},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *root = g_strdup_printf("host%zu", i);
        put(root, cases[i].file, cases[i].text);
        expect(cases[i].cgroup, root, cases[i].name);
    }
}

static void moved_and_rootless_engines_are_found(G_GNUC_UNUSED void **state)
{
    g_autofree char *home = g_build_filename("rootless", getpwuid(0)->pw_dir, NULL);

    put("moved", "etc/docker/daemon.json", "{\"data-root\":\"/data\"}");
    put("moved", "data/containers/" ID "/config.v2.json", "{\"Name\":\"/far\"}");
    expect("/docker/" ID, "moved", "far");

    put(home, ".local/share/containers/storage/overlay-containers/containers.json",
        "[{\"id\":\"" ID "\",\"names\":[\"mine\"]}]");
    expect("/user.slice/user-0.slice/user@0.service/user.slice/libpod-" ID ".scope", "rootless", "mine");
}

static void a_pipe_in_place_of_a_file_is_not_read(G_GNUC_UNUSED void **state)
{
    assert_int_equal(g_mkdir_with_parents("piped/var/lib/docker/containers/" ID, 0755), 0);
    assert_int_equal(mkfifo("piped/var/lib/docker/containers/" ID "/config.v2.json", 0600), 0);
    expect("/docker/" ID, "piped", SHORT);
}

static void the_most_telling_hierarchy_is_picked(G_GNUC_UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"0::/system.slice/a.service\n", "/system.slice/a.service"},
        {"3:cpuset:/no\n2:cpu,cpuacct:/jobs/a:b\n0::/\n", "/jobs/a:b"},
        {"2:cpu:/system.slice\n1:name=systemd:/system.slice/a.service\n", "/system.slice/a.service"},
        {"2:cpu:/\n0::/jobs\n", "/jobs"},
        {"4:memory:/m\n2:cpu:/\n", "/"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = container_cgroup_in(cases[i][0]);
        assert_string_equal(path, cases[i][1]);
    }
    assert_null(container_cgroup_in("nonsense\n1:\n"));
    assert_null(container_cgroup_in(NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(paths_alone_give_ids_and_units),
        SCRATCH_TEST(the_hosts_files_give_names),
        SCRATCH_TEST(moved_and_rootless_engines_are_found),
        SCRATCH_TEST(a_pipe_in_place_of_a_file_is_not_read),
        cmocka_unit_test(the_most_telling_hierarchy_is_picked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
