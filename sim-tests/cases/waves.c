// `make waves`, read back by GTKWave's own tools and by sigrok.
#include <stdlib.h>

#include "support/shell.h"

// What a net's eight decoded wires show, as hex pairs.
static text shown_bytes(text protocol, text net)
{
    return shell_ok("awk '/^[01]%s[0-7]$/ { sum = sum * 2 + substr($0, 1, 1); "
                    "if (/0$/) { printf \"%%02X \", sum; sum = 0 } }' build/waves/%s.vcd",
                    net, protocol);
}

TEST(make_waves_records_each_protocol_with_its_bytes)
{
    shell_ok("rm -rf build/waves; make waves INSTALL=no");
    typedef struct {
        text protocol, net, bytes;
    } example;
    EACH(example, wave, {"swan", "fg", "40 C1 05 10 C1 B9 2C 81"},
         {"lin", "lin", "55 6A DC 05 01 00 B2"}, {"amis", "lin", "3C 80 81 F0 FF FF FF FF FF 0D"},
         {"modbus", "rs485", "81 06 D0 85 03 E8"}, {"imotion", "uart_tx", "A5 01 00 20 00 00 3A"},
         {"imotion", "uart_rx", "5A "}, {"pa", "uart_rx", "10 00 02 00 35 30"})
        expect_contains(shown_bytes(wave.protocol, wave.net), wave.bytes);
}

TEST(each_trace_of_a_save_file_is_in_its_vcd)
{
    EACH(text, protocol, "swan", "lin", "amis", "modbus", "imotion", "pa") {
        text names = shell_ok("cd build/waves; vcd2fst %s.vcd ../scratch/waves.fst >/dev/null && "
                              "fst2vcd ../scratch/waves.fst | grep '^.var' >../scratch/waves.txt; "
                              "sed -n 's/\\[7:0]//; s/^\\(board\\|decoded\\)\\.//p' %s.gtkw | "
                              "while read -r name; do grep -qF \" $name \" ../scratch/waves.txt && "
                              "echo found || echo \"lacks $name\"; done",
                              protocol, protocol);
        assert_int_equal(count_of(names, "lacks"), 0);
        assert_true(count_of(names, "found") >= 5);
        // GTKWave drops a trace whose own name has a dot.
        shell_ok("! grep '^board\\..*\\.' build/waves/%s.gtkw", protocol);
    }
}

TEST(the_speed_trace_agrees_with_the_rotor)
{
    double shown =
        atof(shell_ok("sed -n 's/^r\\(.*\\) rpm/\\1/p' build/waves/lin.vcd | tail -n 1"));
    double rotor = atof(shell_ok("build/fanwire-sim build/nano/fan-lin.elf --set fan.tau=0.3 "
                                 "--replay lin=build/waves/lin.vcd --time 2s 2>&1 | "
                                 "sed -n 's/.*turns at //p'"));
    expect_between(rotor, 500, 3000);
    expect_near(shown, rotor, rotor * 0.03);
}

TEST(sigrok_still_reads_a_file_with_decoded_traces)
{
    text output = shell_ok("SIGROKDECODE_DIR=decoders sigrok-cli -I vcd:downsample=100 "
                           "-i build/waves/amis.vcd -P uart:rx=lin:baudrate=19200,amis30621 "
                           "-A amis30621");
    expect_contains(output, "GetFullStatus from 0x70: position 800, target 800");
    assert_int_equal(count_of(output, "error"), 0);
    expect_contains(shell_ok("SIGROKDECODE_DIR=decoders sigrok-cli -I vcd:downsample=100 "
                             "-i build/waves/swan.vcd -P swan:fg=fg -A swan=frame:error"),
                    "Write 0x1005: B9 2C, checksum ok");
}
