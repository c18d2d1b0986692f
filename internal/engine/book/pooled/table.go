package pooled

var table = [...]Row{{}, {}}
