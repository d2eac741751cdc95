#!/usr/bin/env bats
# Rows of scripts/accuracy through EventPipe, in a container that nobody prepared.

bats_require_minimum_version 1.5.0
load ../support/common
load ../accuracy/tests

@test "a neighbour, a quota and a cause are named through EventPipe" {
    needs_full
    briefly eventpipe-{neighbour,quota,quota-neighbour,stacks}
}
