#include "base/scratch.h"

#include <errno.h>
#include <stdlib.h>

/* Clang takes it that malloc and free leave errno alone, and would drop a plain store. */
static void restore_errno(int value)
{
    *(volatile int *)&errno = value;
}

bool snq_scratch_grow(struct snq_scratch *scratch, size_t size)
{
    if (size > scratch->heap_limit || size > PTRDIFF_MAX || scratch->kept)
        return false;
    snq_scratch_release(scratch);
    int saved_errno = errno;
    char *block = malloc(size);
    restore_errno(saved_errno);
    if (!block) {
        scratch->heap_limit = size - 1;
        return false;
    }
    scratch->bytes = block;
    scratch->size = size;
    return true;
}

void snq_scratch_release(struct snq_scratch *scratch)
{
    if (scratch->bytes == scratch->stack)
        return;
    int saved_errno = errno;
    free(scratch->bytes);
    restore_errno(saved_errno);
    snq_scratch_init(scratch, scratch->heap_limit);
}
