// The frames of Wiren Board's scan, on the host.
#include "proto/modbus/by_serial.h"
#include "support/test.h"

TEST(a_frame_begins_as_the_published_example_does)
{
    uint8_t frame[BY_SERIAL_AT_REST] = {0};
    by_serial_begin(frame, BY_SERIAL_FOUND, 0x0001EB37);
    expect_bytes(frame, sizeof frame, "FD 46 03 00 01 EB 37");
    assert_int_equal(by_serial_number(frame), 0x0001EB37);
}
