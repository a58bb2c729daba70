#include "rows.h"

#include "base/symbols.h"
#include "describe.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SHARED_ROW = SNQ_TALLY_ROWS - 1, KNOWN_COMPARATORS = 256 };

/* Finding a comparator's module is slow, so its row is remembered. An entry is written once. */
static struct known {
    atomic_int claimed;
    snq_compare_fn *function;
    size_t size;
    struct snq_row *_Atomic row;
} known[KNOWN_COMPARATORS];

struct snq_tally *snq_open_tally(const char *path)
{
    const int file = path ? open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK) : -1;
    struct stat status;
    struct snq_tally *tally = MAP_FAILED;
    if (!path || (fstat(file, &status) == 0 && status.st_size == sizeof *tally))
        tally = mmap(NULL, sizeof *tally, PROT_READ | PROT_WRITE,
                     path ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS, file, 0);
    if (file >= 0)
        close(file);
    if (tally != MAP_FAILED && path && tally->magic != SNQ_TALLY_MAGIC) {
        munmap(tally, sizeof *tally);
        return NULL;
    }
    return tally == MAP_FAILED ? NULL : tally;
}

void snq_clear_tally(struct snq_tally *tally)
{
    for (struct snq_row *row = tally->rows; row < tally->rows + SNQ_TALLY_ROWS; row++) {
        if (snq_total(&row->counts[SNQ_CALLS])) {
            memset(row->counts, 0, sizeof row->counts);
            memset(row->paths, 0, sizeof row->paths);
            memset(&row->evidence, 0, sizeof row->evidence);
        }
    }
}

static uint32_t mix(uint32_t hash, uint32_t value)
{
    hash = (hash ^ value) * 0x9e3779b1U;
    return hash ^ hash >> 15;
}

static void name_symbol(struct snq_row *row, uintptr_t address)
{
    Dl_info info;
    if (dladdr(snq_at_address(address), &info) && info.dli_sname &&
        (uintptr_t)info.dli_saddr == address)
        memcpy(row->symbol, info.dli_sname, strnlen(info.dli_sname, sizeof row->symbol - 1));
}

static SNQ_NOINLINE struct snq_row *claim_row(struct snq_tally *tally, uintptr_t address,
                                              size_t size)
{
    char module[SNQ_MODULE_SIZE] = "";
    const struct snq_place place = snq_place_of(address);
    snq_find_full_path(module, place.module);
    uint32_t identity = mix(mix(0, (uint32_t)place.offset), (uint32_t)size);
    for (const char *at = module; *at; at++)
        identity = mix(identity, (uint8_t)*at);
    identity |= 1;
    for (size_t probe = 0; probe < SHARED_ROW; probe++) {
        struct snq_row *row = &tally->rows[(identity / 2 + probe) % SHARED_ROW];
        uint32_t found = 0;
        if (atomic_compare_exchange_strong(&row->identity, &found, identity)) {
            row->offset = (uint32_t)place.offset;
            snq_add(&row->size, size);
            memcpy(row->module, module, sizeof module);
            name_symbol(row, address);
            return row;
        }
        if (found == identity)
            return row;
    }
    return &tally->rows[SHARED_ROW];
}

struct snq_row *snq_row_for(struct snq_tally *tally, snq_compare_fn *function, size_t size)
{
    enum { PROBES = 8 };
    const uint32_t hash = mix(mix(0, (uint32_t)(uintptr_t)function), (uint32_t)size);
    for (size_t probe = 0; probe < PROBES; probe++) {
        struct known *entry = &known[(hash + probe) % KNOWN_COMPARATORS];
        struct snq_row *row = entry->row;
        if (row && entry->function == function && entry->size == size)
            return row;
        if (!row && !atomic_exchange(&entry->claimed, 1)) {
            entry->function = function;
            entry->size = size;
            row = claim_row(tally, (uintptr_t)function, size);
            entry->row = row;
            return row;
        }
    }
    return claim_row(tally, (uintptr_t)function, size);
}

void snq_note_path(struct snq_row *row, const struct snq_call *call,
                   const struct snq_outcome *outcome)
{
    struct snq_path_total *path = &row->paths[outcome->path];
    snq_add(&path->elements, snq_max(call->n, 1));
    /* Longer calls know their key better. Only one twice as long as before writes its words. */
    uint32_t before = path->described_n;
    const uint32_t n = (uint32_t)snq_min(call->n, UINT32_MAX - 1) + 1;
    if (n / 2 >= before && atomic_compare_exchange_strong(&path->described_n, &before, n))
        snq_describe(path->words, sizeof path->words, call, outcome);
}
