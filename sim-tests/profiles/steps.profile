# Every kind of step, on two wires.
open 38400 dual
expect 0x0010 a5
write 0x1005 b9 2c
wait 300
write 0x2000 01
send 0x2030 5a
send-if-changed 0x2031 c3
