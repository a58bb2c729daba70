#include "tally.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

struct snq_row snq_tally[SNQ_TALLY_ROWS];

static uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

static uint64_t identity_of(snq_compare_fn *function, size_t size, struct snq_field field)
{
    const uint64_t parts[] = {(uintptr_t)function, size,           field.offset,    field.bytes,
                              field.number,        field.encoding, field.descending};
    uint64_t hash = 0;
    for (size_t i = 0; i < SNQ_COUNT(parts); i++)
        hash = mix(hash, parts[i]);
    return hash | 1;
}

/* Named now, because the comparator's module may be gone at exit. */
static void name_row(struct snq_row *row)
{
    void *address;
    memcpy(&address, &row->function, sizeof address);
    int saved_errno = errno;
    Dl_info info;
    if (!dladdr(address, &info) || !info.dli_fname) {
        snprintf(row->name, sizeof row->name, "%p", address);
    } else if (info.dli_sname && info.dli_saddr == address) {
        snprintf(row->name, sizeof row->name, "%s", info.dli_sname);
    } else {
        const char *slash = strrchr(info.dli_fname, '/');
        snprintf(row->name, sizeof row->name, "%.70s+0x%tx", slash ? slash + 1 : info.dli_fname,
                 (char *)address - (char *)info.dli_fbase);
    }
    errno = saved_errno;
}

static struct snq_row *row_for(snq_compare_fn *function, size_t size, struct snq_field field)
{
    enum { SHARED_ROW = SNQ_TALLY_ROWS - 1 };
    const uint64_t identity = identity_of(function, size, field);
    for (size_t probe = 0; probe < SHARED_ROW; probe++) {
        struct snq_row *row = &snq_tally[(identity + probe) % SHARED_ROW];
        uint64_t found = row->identity;
        if (!found && atomic_compare_exchange_strong(&row->identity, &found, identity)) {
            row->function = function;
            row->size = size;
            row->field = field;
            name_row(row);
            return row;
        }
        if (found == identity)
            return row;
    }
    return &snq_tally[SHARED_ROW];
}

void snq_tally_add(snq_compare_fn *function, size_t n, size_t size,
                   const struct snq_outcome *outcome)
{
    struct snq_row *row = row_for(function, size, outcome->field);
    row->elements += n;
    row->ns += outcome->ns;
    row->libc_ns += outcome->libc_ns;
    row->own_ns += outcome->own_ns;
    row->unchecked += !outcome->checked;
    row->differences += outcome->differs;
    row->contradictions += outcome->contradicts;
    row->calls++;
}

void snq_tally_clear(void)
{
    for (struct snq_row *row = snq_tally; row < snq_tally + SNQ_TALLY_ROWS; row++)
        if (row->identity || row->calls)
            memset(row, 0, sizeof *row);
}
