#include "order/strays.h"

#include "typed/kernel.h"

#include <string.h>

enum {
    /* A shorter sort would notice the search among random words. */
    MIN_LENGTH = 1024,
    /* With more strays than one in this many, the kernel is as quick. */
    WORDS_PER_STRAY = 6,
    EARLY_STRAYS = 16,
};

bool snq_sort_strays(uint64_t *words, size_t n, uint64_t *spare, size_t spare_words)
{
    if (n < MIN_LENGTH)
        return false;
    size_t kept = 0, strays = 0;
    for (size_t i = 0; i < n; i++) {
        if (SNQ_UNLIKELY(kept > 0 && words[i] < words[kept - 1])) {
            if (strays + 2 > snq_min(EARLY_STRAYS + i / WORDS_PER_STRAY, spare_words)) {
                memcpy(words + kept, spare, strays * sizeof *words);
                return false;
            }
            /* Either of the two may be to blame. */
            spare[strays++] = words[--kept];
            spare[strays++] = words[i];
        } else {
            words[kept++] = words[i];
        }
    }
    snq_kernel(64)->sort_with_buffer(spare, strays, NULL, NULL);
    for (; strays > 0; strays--) {
        const uint64_t stray = spare[strays - 1];
        for (; kept > 0 && words[kept - 1] > stray; kept--)
            words[kept - 1 + strays] = words[kept - 1];
        words[kept + strays - 1] = stray;
    }
    return true;
}
