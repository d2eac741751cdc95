# What the rows about causes say of a pause.

def cause($expected): .cause == $expected and (.phases_ns | add) == .parts_ns.gc;

def finding($kind): first(.findings[] | select(.kind == $kind)) // null;

def median: sort | .[length / 2 | floor];
