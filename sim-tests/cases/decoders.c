// Our sigrok decoders, on the demo and on the bytes that the vendors' documents give.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/shell.h"

#define SIGROK "SIGROKDECODE_DIR=decoders PYTHONDONTWRITEBYTECODE=1 sigrok-cli "
#define BARE " 2>&1 | cut -d' ' -f2-"
#define NOTE_WRITE "40 C1 05 10 C1 B9 2C 81 "

// An analyser's samples of two wires, a byte each.
struct recording {
    FILE *file;
    double samples_per_bit, due;
    uint64_t count;
    uint8_t wire;
};

static void hold(struct recording *recording, bool level, double bits)
{
    recording->due += bits * recording->samples_per_bit;
    for (; (double)recording->count < recording->due; recording->count++)
        fputc(level ? 3 : 3 ^ 1 << recording->wire, recording->file);
}

// Hex pairs are bytes, and a ! after one breaks its stop bit. +N rests and -N holds low for N
// bits; / changes wires.
static text record(text script, double samples_per_bit, uint8_t stop_bits)
{
    text path = scratch_path("samples.bin");
    struct recording recording = {fopen(path, "w"), samples_per_bit, 0, 0, 0};
    assert_non_null(recording.file);
    hold(&recording, true, 20);
    for (char *end; *(script += strspn(script, " ")); script = end) {
        if (*script == '/') {
            recording.wire ^= 1;
            end = strchr(script, ' ');
        } else if (*script == '+' || *script == '-') {
            hold(&recording, *script == '+', strtod(script + 1, &end));
        } else {
            uint32_t bits = (uint32_t)strtoul(script, &end, 16) << 1;
            for (uint8_t bit = 0; bit < 9; bit++)
                hold(&recording, bits >> bit & 1, 1);
            hold(&recording, *end != '!', stop_bits);
            end += *end == '!';
        }
    }
    hold(&recording, true, 200);
    assert_int_equal(fclose(recording.file), 0);
    return path;
}

static text swan_at(text script, uint32_t sample_rate, uint32_t baud)
{
    return shell_ok(SIGROK "-I binary:numchannels=2:samplerate=%u -i %s -P swan:fg=0%s "
                           "-A swan=frame:error" BARE,
                    sample_rate, record(script, (double)sample_rate / baud, 2),
                    strchr(script, '/') ? ":pwm=1" : "");
}

static text swan(text script)
{
    return swan_at(script, 500000, 19200);
}

TEST(the_demos_write_is_one_frame_with_a_good_checksum)
{
    text vcd = scratch_path("demo.vcd");
    shell_ok("build/fanwire-sim demo --vcd %s", vcd);
    assert_string_equal(
        shell_ok(SIGROK "-I vcd:downsample=100 -i %s -P swan:fg=fg -A swan=frame:error", vcd),
        "swan-1: Read 0x1005: 00 00, checksum ok\n"
        "swan-1: Write 0x1005: B9 2C, checksum ok\n"
        "swan-1: Read 0x1005: B9 2C, checksum ok\n");
}

TEST(swan_takes_its_rate_from_the_header)
{
    EACH(uint32_t, baud, 2400, 115200, 400000)
        assert_string_equal(swan_at("40 40 40 " NOTE_WRITE, 3000000, baud),
                            "Write 0x1005: B9 2C, checksum ok\n");
}

TEST(swan_reads_blocks_two_wires_and_the_longest_gaps)
{
    assert_string_equal(swan("-99 +99 -99 +99 40 C1 00 10 49 F0 F1 F2 F3 F4 F5 F6 F7 41 F8 F9 0D"),
                        "Write 0x1000: F0 F1 F2 F3 F4 F5 F6 F7 F8 F9, checksum ok\n");
    assert_string_equal(swan("/ 40 40 +0.8 80 05 +33 10 C1 / +11.5 B9 2C C2"),
                        "Read 0x1005: B9 2C, checksum ok\n");
}

TEST(swan_marks_each_error_and_reads_the_next_frame)
{
    typedef struct {
        text script, marks;
    } example;
    EACH(example, bad,
         {"40 C1 05 10 C1 B8 2C 81",
          "Checksum error: 81, not 82\nWrite 0x1005: B8 2C, checksum error\n"},
         {"40 41 05 10", "Parity error: R/W is 41\nFrame, parity error\n"},
         {"40 C1 05 10 81", "Parity error: length is 81\nWrite 0x1005, parity error\n"},
         {"40 42", "R/W error: 42 is not 80 or C1\nFrame, r/w error\n"},
         {"40 +2 C1 05 10 C1 B9 2C 81",
          "Gap error: 2.0 bits between header and R/W\nWrite 0x1005: B9 2C, gap error\n"},
         {"40 C1 05 10 C1 +35 B9", "Gap error: no data within 3 fields\nWrite 0x1005, gap error\n"},
         {"40 C1 05!",
          "Framing error: bad start or stop bit in the address\nWrite, framing error\n"})
        assert_string_equal(swan(format("%s +50 " NOTE_WRITE, bad.script)),
                            format("%sWrite 0x1005: B9 2C, checksum ok\n", bad.marks));
}

#define LIN " +9 -13 +1 55 "

static text amis(text script)
{
    return shell_ok(SIGROK "-I binary:numchannels=2:samplerate=192000 -i %s "
                           "-P uart:rx=0:baudrate=19200,amis30621 -A amis30621" BARE,
                    record(script, 10, 1));
}

// Laid out from Tables 26 to 59.
TEST(amis_names_the_datasheets_commands)
{
    assert_string_equal(
        amis(LIN "3C 80 89 F0 77 72 03 00 EF 28" LIN "3C 80 88 F0 72 01 00 FF 00 92" //
             LIN "3C 80 8B F0 06 40 F1 FF FF CA" LIN "3C 80 90 F0 FA 01 FF FF FF 02" //
             LIN "3C 80 91 00 81 0E 40 10 60 AD" LIN "D8 85 70 0A" LIN "D8 8F F0 7F" //
             LIN "A8 8B F0 FF 38 4B" LIN "50 06 40 B9" LIN "80 70 80 0F"             //
             LIN "49 F1 FE 0F" LIN "3C 00 FF FF FF FF FF FF FF 00" LIN "3C 00 FF 00"),
        "SetMotorParam 0x70: Irun 7, Ihold 7, Vmax 7, Vmin 2, Acc 3, Shaft 0, AccShape 0, "
        "1/16 step, SecPos 0\n"
        "SetDualPosition 0x70: Vmax 7, Vmin 2, position 256 then -256\n"
        "SetPosition 0x70: position 1600, 0x71: position -1\n"
        "SetOTPparam 0x70: byte 2 = 01\n"
        "AssignDynamicIDs all: 0x28 = General4, 0x00 = GetStatus, 0x10 = SetPosition, "
        "0x18 = General2\n"
        "HardStop all\nSoftStop 0x70\nSetPosition 0x70: position -200\n"
        "SetPosition by ID 0x10: position 1600\nGetStatus from 0x70: flags VddReset\n"
        "SetPositionShort 0x1 to -2 half steps (ID assumed)\nSleep\nSleep\n");
}

TEST(amis_reads_replies_by_their_preparing_frame)
{
    assert_string_equal(
        amis(LIN "3C 80 81 F0 FF FF FF FF FF 0D" LIN "7D F0 73 72 63 40 0A F4 FF 86" //
             LIN "7D F0 06 40 FF 38 00 FC FF 93" LIN "7D"),
        "GetFullStatus 0x70\n"
        "GetFullStatus from 0x70: Irun 7, Ihold 3, Vmax 7, Vmin 2, Acc 3, Shaft 0, AccShape 0, "
        "1/16 step, Motion 0, Tinfo 0, flags StepLoss OVC1 DataE\n"
        "GetFullStatus from 0x70: position 1600, target -200, SecPos -1024\n"
        "ID 0x3D: no response\n");
}

TEST(amis_marks_each_error)
{
    assert_string_equal(amis(LIN "D8 85 70 0B" LIN "18 85 70 0A" LIN "D8 85 +40 70 0A" //
                             LIN "D8 85! +1 70 0A +9 -13 +1 54" LIN "D8 85" LIN "D8 85 70 0A"),
                        "Checksum error: 0B, not 0A\nParity error: identifier is 18\n"
                        "Gap error: the frame is not whole within 91 bits\n"
                        "Framing error: 85 has no stop bit\nSync error: 54, not 55\n"
                        "Gap error: the frame is not whole within 91 bits\n"
                        "HardStop all (ID assumed)\n");
}

// C1 11 11 1C, from a LIN 2.x node: its checksum covers the identifier too.
TEST(amis_reads_a_real_analysers_recording)
{
    assert_string_equal(shell_ok(SIGROK "-I vcd -i %s -P uart:rx=LIN-Bus:baudrate=19200,amis30621 "
                                        "-A amis30621" BARE,
                                 capture_path("lin-single-frame.vcd")),
                        "Checksum error: 1C, not DD\n");
}
