#include "base/options.h"

/* No pointers, so no relocations. */
static const struct {
    char name[15];
    bool on_by_default;
} options[SNQ_OPTION_COUNT] = {
    [SNQ_OPTION_INFER] = {"SNQSORT_INFER", true},
    [SNQ_OPTION_TRACE] = {"SNQSORT_TRACE", true},
    [SNQ_OPTION_REPORT] = {"SNQSORT_REPORT", false},
    [SNQ_OPTION_CHECK] = {"SNQSORT_CHECK", false},
};

atomic_int snq_option_cache[SNQ_OPTION_COUNT];

bool snq_option_read(enum snq_option option)
{
    const char *text = snq_variable(options[option].name);
    const bool valid = text && (text[0] == '0' || text[0] == '1') && !text[1];
    bool on = valid ? text[0] == '1' : options[option].on_by_default;
    if (option == SNQ_OPTION_INFER && !valid && snq_under_memcheck())
        on = false;
    const bool first = atomic_exchange(&snq_option_cache[option], on + 1) == 0;
    if (first && text && !valid)
        snq_warn_of_bad_value(options[option].name, text, "0 or 1");
    return on;
}
