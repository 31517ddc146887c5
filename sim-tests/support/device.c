#include "support/device.h"

text device_path(void)
{
    return scratch_path("port");
}

void device_stop(void)
{
    shell("port=%s; test -e $port && kill $(cat %s) && while test -L $port; do sleep 0.01; done",
          device_path(), scratch_path("pid"));
}

void device_start(text arguments)
{
    device_stop();
    test_clean_up = device_stop;
    shell_ok("port=%s; rm -f $port; timeout 600 build/fanwire-sim %s --pty $port >%s 2>&1 & "
             "echo $! >%s; until test -e $port; do kill -0 $! || exit 1; sleep 0.01; done",
             device_path(), arguments, scratch_path("log"), scratch_path("pid"));
}
