/* Decides one year after another by a policy bundle, and prints each decision's entries.
 *
 *   decide castaic.afb swp=0 swp=4235.8
 *
 * Each argument is one year's announced allocation. On a controller the bundle would lie in flash,
 * and measured storage would take the place of what the last decision expected. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "acrefoot.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

static uint8_t bundle[256000];
static double work[4000];
static acrefoot_entry state[64], entries[128];

static int fail(const char *what, const char *message) {
    fprintf(stderr, "error: %s %s\n", what, message);
    return 1;
}

int main(int count, char **arguments) {
    FILE *file = count > 1 ? fopen(arguments[1], "rb") : NULL;
    if (!file) return fail("usage:", "decide BUNDLE NAME=VOLUME...");
    size_t size = fread(bundle, 1, sizeof bundle, file), told = 0;
    fclose(file);

    acrefoot_summary summary;
    if (acrefoot_describe(bundle, size, &summary) != ACREFOOT_OK)
        return fail(arguments[1], summary.message);

    for (int place = 2; place < count; place++) {
        char *name = arguments[place], *equals = strchr(name, '=');
        if (!equals) return fail(name, "is not NAME=VOLUME");
        *equals = '\0';
        state[told++] = (acrefoot_entry){ACREFOOT_ALLOCATION, 0, name, strtod(equals + 1, NULL)};

        int32_t year = summary.first_year + place - 2;
        acrefoot_outcome outcome;
        uint32_t status = acrefoot_decide(bundle, size, year, state, told, work, COUNT(work), 1000,
                                          entries, COUNT(entries), &outcome);
        if (status != ACREFOOT_OK) return fail(outcome.culprit.name, outcome.message);

        told = 0;
        for (const acrefoot_entry *entry = entries; entry < entries + outcome.entries; entry++) {
            printf("%d\t%u\t%s\t%.17g\n", (int)year, (unsigned)entry->kind, entry->name, entry->value);
            if (ACREFOOT_IS_CARRIED(entry->kind) && told + 1 < COUNT(state)) state[told++] = *entry;
        }
    }
    return 0;
}
