/* Decides a year by a policy bundle, which `acrefoot pack --operate optimal` writes.
 *
 * The library allocates nothing and keeps no state, so calls on different buffers may run at once.
 * docs/policy-runtime.md says how to build it, and what each kind of entry means. */
#ifndef ACREFOOT_H
#define ACREFOOT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Later releases may add statuses and kinds, at the end. */
enum {
    ACREFOOT_OK,
    ACREFOOT_BAD_ARGUMENT, /* a null or misaligned pointer */
    ACREFOOT_BAD_BUNDLE,
    ACREFOOT_BAD_STATE,
    ACREFOOT_NO_ROOM, /* in `work` or in `entries` */
    ACREFOOT_OUT_OF_ITERATIONS,
    ACREFOOT_INACCURATE
};

enum {
    /* In a state: what the year brings. */
    ACREFOOT_DEMAND,
    ACREFOOT_ALLOCATION,
    ACREFOOT_INFLOW,
    ACREFOOT_ZONE_DEMAND,
    ACREFOOT_PART,
    /* In a state as the year opens, and in a decision as it closes. */
    ACREFOOT_STORAGE,
    ACREFOOT_CARRYOVER,
    ACREFOOT_USED,
    ACREFOOT_PAST,
    /* In a decision. */
    ACREFOOT_NEED,
    ACREFOOT_FLOW,
    ACREFOOT_CUT,
    ACREFOOT_UNSERVED,
    ACREFOOT_MISSED,
    ACREFOOT_COST,
    ACREFOOT_LATER_COST,
    ACREFOOT_WATER_VALUE,
    ACREFOOT_STEP_FLOW,
    ACREFOOT_STEP_STORAGE
};

/* Whether a decision's entries of this kind belong to next year's state. */
#define ACREFOOT_IS_CARRIED(kind) ((kind) >= ACREFOOT_STORAGE && (kind) <= ACREFOOT_PAST)

typedef struct {
    uint32_t kind;
    int32_t when;     /* a past calendar year, a step from 1, or else 0 */
    const char *name; /* UTF-8, and "" where a year has one of the kind */
    double value;
} acrefoot_entry;

typedef struct {
    const char *name;
    int32_t first_year, last_year;
    size_t work;    /* how many doubles any decision needs to work in */
    size_t entries; /* the most that any decision has */
    const char *message; /* why the call failed, or "" */
} acrefoot_summary;

typedef struct {
    size_t entries;
    uint32_t iterations;
    uint32_t met;           /* 0 if demand goes unserved or a rule is missed */
    const char *message;    /* why the call failed, or "" */
    acrefoot_entry culprit; /* after ACREFOOT_BAD_STATE, what the message is about; else its name is "" */
} acrefoot_outcome;

/* `size` may run past the bundle's end, so a whole part of flash will do. Every call checks the
 * checksum. Names in the answers point into the bundle, or into your state. */
uint32_t acrefoot_describe(const uint8_t *bundle, size_t size, acrefoot_summary *summary);

/* The state's entries may come in any order, and may leave out what the model knows. `iterations`
 * is the most that the solver may take. The buffers must not overlap. */
uint32_t acrefoot_decide(const uint8_t *bundle, size_t size, int32_t year,
                         const acrefoot_entry *state, size_t state_count,
                         double *work, size_t work_count, uint32_t iterations,
                         acrefoot_entry *entries, size_t entries_room, acrefoot_outcome *outcome);

#ifdef __cplusplus
}
#endif

#endif
