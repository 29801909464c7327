#ifndef GLV_WORKLOADS_DRIVER_ARGUMENTS_H
#define GLV_WORKLOADS_DRIVER_ARGUMENTS_H

#include "workloads/workload.h"

enum status {
    STATUS_OK,
    STATUS_WORKLOAD, /* it crashed, hung or found a wrong result; the trace is written */
    STATUS_ERROR,    /* there is no whole trace */
};

/* Fills in the run's workload and settings. False if there is nothing to run; `status` then says why. */
bool arguments_parse(int count, char **arguments, struct run *run, enum status *status);

/* One line on standard error, with control characters made harmless. Takes no lock that a worker may hold. */
__attribute__((format(printf, 1, 2))) void complain(const char *format, ...);

#endif
