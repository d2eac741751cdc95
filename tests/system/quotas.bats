#!/usr/bin/env bats
# Quotas on cgroups that the traced process cannot see.

load ../support/common
load ../accuracy/tests

@test "a recorder outside a container tells the profiler of the parent's quota" { briefly parent-counters; }
@test "with no way to tell, a quota is not ruled out" { briefly parent-blind; }
