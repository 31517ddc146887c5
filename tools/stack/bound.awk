# The deepest stack that the call graph of read_code.awk allows. docs/performance.md has the rules
# that it rests on.

function larger(a, b) {
    return a > b ? a : b
}

function refuse(reason) {
    print reason ", so the stack has no bound" >"/dev/stderr"
    exit 1
}

function deepen(f, bytes, through) {
    if (bytes <= deepest[f])
        return
    deepest[f] = bytes
    next_down[f] = through
}

# A pointer that f hands on is called at the deepest place beneath f that calls through one. If
# there is none, f keeps it for later, and it counts as a table's.
function follow_pointers(f, owner,    i, to) {
    for (i = 1; owner && !(f in at_icall) && i <= taken_count[owner]; i++)
        taken[0, ++taken_count[0]] = taken[owner, i]
    for (i = 1; (f in at_icall) && i <= taken_count[owner]; i++) {
        to = walk(function_at(taken[owner, i]))
        deepen(f, at_icall[f] + deepest[to], to)
        has_sei[f] += has_sei[to]
    }
}

# An ISR that calls a pointer which it has not taken itself may have been left it by anyone.
function follow_every_pointer(isr,    owner) {
    for (owner = 0; calls_given_pointer[isr] && owner <= functions; owner++)
        follow_pointers(isr, owner)
}

# Works out deepest[f], and at_icall[f] if a call through a pointer lies beneath it. Returns f.
function walk(f,    i, to, below) {
    if (state[f] == "open")
        refuse(name[f] " can call itself")
    if (has_open_frame[f])
        refuse(name[f] " has an array of variable length, or calls alloca")
    if (has_icall[f] && !has_relocations)
        refuse(name[f] " calls through a pointer, and the file was not linked with --emit-relocs")
    # A restart sets the stack pointer afresh.
    if (state[f] || start[f] == 0 || start[f] == address_of["__init"])
        return f
    state[f] = "open"
    deepest[f] = frame[f] += inner_calls[f] * return_bytes
    if (has_icall[f])
        at_icall[f] = frame[f] + return_bytes
    calls_given_pointer[f] = has_icall[f]
    for (i = 1; i <= edge_count[f]; i++) {
        to = walk(function_at(target[f, i]))
        below = frame[f] + is_call[f, i] * return_bytes
        deepen(f, below + deepest[to], to)
        has_sei[f] += has_sei[to]
        calls_given_pointer[f] += calls_given_pointer[to]
        if (to in at_icall)
            at_icall[f] = larger((f in at_icall) ? at_icall[f] : 0, below + at_icall[to])
    }
    if (taken_count[f])
        calls_given_pointer[f] = 0
    follow_pointers(f, f)
    state[f] = "done"
    return f
}

function report(f, bytes, note,    line) {
    for (line = sprintf("%4d %s:", bytes, note); f; f = next_down[f])
        line = line " " name[f]
    details = details "\n" line
    return bytes
}

# An ISR that turns interrupts on can lie beneath each of the others. On top comes one that does
# not, or the short way through one that is running already.
function all_interrupts(    i, isr, sum, bytes, top, top_bytes, is_counted) {
    for (i = 2; i <= edge_count[1]; i++) {
        isr = walk(function_at(target[1, i]))
        if (is_counted[isr]++ || start[isr] == address_of["__bad_interrupt"])
            continue
        follow_every_pointer(isr)
        if (has_sei[isr])
            sum += report(isr, return_bytes + deepest[isr], "nesting ISR")
        bytes = return_bytes + (has_sei[isr] ? frame[isr] : deepest[isr])
        if (bytes > top_bytes) {
            top_bytes = bytes
            top = isr
        }
    }
    return sum + report(top, top_bytes, "last ISR")
}

END {
    if (!("main" in address_of))
        refuse("no code was found")
    return_bytes = has_long_returns ? 3 : 2
    bound = all_interrupts()
    main = walk(function_at(address_of["main"]))
    follow_pointers(main, 0)
    bound += report(main, return_bytes + deepest[main], "loop")
    print bound (verbose ? details : "")
}
