# Turns an example into a sketch: what main() does before its loop is setup(), and the rest loop().

# Arduino finds a library only by a header at its top.
/^#include/ && !included++ { print "#include <fanwire.h>\n" }

$0 == "int main(void)" { $0 = "void setup()" }

$0 == "    for (;;) {" {
    print "}\n\nvoid loop()\n{"
    in_loop = 1
    next
}

in_loop && $0 == "}" { next }
in_loop { sub(/^    /, "") }
{ print }
