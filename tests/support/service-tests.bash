# shellcheck shell=bash
# For a bats file whose tests each trace a .NET process, in a folder of their own.
# A file that needs more defines its own setup or teardown, and calls prepare_test or stop_services from it.

bats_require_minimum_version 1.5.0
load ../support/common
load ../support/service

prepare_test() {
    needs_dotnet
    cd "$BATS_TEST_TMPDIR" || return
}

setup() { prepare_test; }
teardown() { stop_services; }
