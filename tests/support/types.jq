# What tests/system/types.bats asks of a report. $truth is what the workload printed last.

def gc($number): first(.pauses[].gcs[] | select(.number == ($number | tonumber)));
def own_frame: map(select(startswith("System.") | not)) | first;

# Of a GC: by how many points the share of each type is out, where that is more than 5.
def errors($bytes):
    ($bytes | add) as $all | ([.survivors[].bytes] | add) as $sampled | .survivors as $found
    | $bytes | with_entries(.key as $type
        | .value = 100 * (([$found[] | select(.type == $type) | .bytes] | add // 0) / $sampled - .value / $all))
    | with_entries(select(.value | fabs > 5));

# Of a GC: the estimates add up to what its ranges hold.
def adds_up: (([.survivors[].bytes] | add) - .moved_bytes - .surviving_bytes | fabs) < 100;

def mix_is_right($truth): [gc($truth.gcs[]) | errors($truth.bytes) == {} and adds_up] | length > 0 and all;

def triggers_are_right($truth):
    . as $report | $truth.triggers | with_entries(.key as $n | .value = ($report | gc($n).stack | own_frame))
    | . == $truth.triggers;

def sites: .summary.sites;
def site_bytes($method; key): [sites[] | select(.stack[0] == "Workloads.Sites." + $method) | key] | add;
def near($wanted; $share): (. - $wanted | fabs) <= $wanted * $share;
