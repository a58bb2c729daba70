#include "base/symbols.h"

#include <link.h>
#include <string.h>
#include <sys/auxv.h>

struct object {
    uintptr_t inside; /* what is sought: an address in it */
    const ElfW(Phdr) * segments;
    size_t count;
    uintptr_t bias;
    const char *name;
};

static int match_object(struct dl_phdr_info *info, size_t size, void *arg)
{
    (void)size;
    struct object *object = arg;
    for (size_t i = 0; i < info->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &info->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD &&
            object->inside - info->dlpi_addr - segment->p_vaddr < segment->p_memsz) {
            *object = (struct object){0, info->dlpi_phdr, info->dlpi_phnum, info->dlpi_addr,
                                      info->dlpi_name};
            return 1;
        }
    }
    return 0;
}

static struct object object_at(uintptr_t address)
{
    struct object object = {.inside = address};
    dl_iterate_phdr(match_object, &object);
    return object;
}

bool snq_same_object(uintptr_t a, uintptr_t b)
{
    const struct object first = object_at(a);
    return first.segments && first.segments == object_at(b).segments;
}

struct snq_place snq_place_of(uintptr_t address)
{
    const struct object object = object_at(address);
    return (struct snq_place){object.name, address - object.bias};
}

const void *snq_dynamic_table(struct snq_exports object, long tag)
{
    for (const ElfW(Dyn) *entry = object.dynamic; entry && entry->d_tag != DT_NULL; entry++) {
        /* glibc relocates these addresses on most CPUs; musl never does. */
        const uintptr_t address = entry->d_un.d_ptr;
        if (entry->d_tag == tag)
            return snq_at_address(address < object.bias ? address + object.bias : address);
    }
    return NULL;
}

/* The symbols that may be called `name`, as positions in the symbol table: [first, end). */
static size_t candidates(struct snq_exports object, const char *name, size_t *first)
{
    const uint32_t *gnu = snq_dynamic_table(object, DT_GNU_HASH);
    const uint32_t *old = snq_dynamic_table(object, DT_HASH);
    *first = 0;
    if (!gnu)
        return old ? old[1] : 0;
    const uint32_t bucket_count = gnu[0], first_hashed = gnu[1], filter_words = gnu[2];
    const uint32_t *buckets = gnu + 4 + filter_words * (sizeof(ElfW(Addr)) / sizeof *gnu);
    const uint32_t *chains = buckets + bucket_count;
    uint32_t hash = 5381;
    for (; *name; name++)
        hash = hash * 33 + (uint8_t)*name;
    size_t last = *first = bucket_count ? buckets[hash % bucket_count] : 0;
    if (last == 0)
        return 0;
    while (!(chains[last - first_hashed] & 1))
        last++;
    return last + 1;
}

/* A program may have a strcmp of its own, with another meaning. */
static bool are_same_name(const char *a, const char *b)
{
    while (*a && *a == *b)
        a++, b++;
    return *a == *b;
}

uintptr_t snq_exported(struct snq_exports object, const char *name)
{
    typedef uintptr_t resolver_fn(unsigned long capabilities);
    const ElfW(Sym) *symbols = snq_dynamic_table(object, DT_SYMTAB);
    const char *names = snq_dynamic_table(object, DT_STRTAB);
    if (!symbols || !names)
        return 0;
    for (size_t i, end = candidates(object, name, &i); i < end; i++) {
        if (symbols[i].st_shndx == SHN_UNDEF || !are_same_name(names + symbols[i].st_name, name))
            continue;
        const uintptr_t address = object.bias + symbols[i].st_value;
        /* An indirect function returns the variant that suits the CPU. */
        return ELF32_ST_TYPE(symbols[i].st_info) == STT_GNU_IFUNC
                   ? ((resolver_fn *)address)(getauxval(AT_HWCAP)) /* NOLINT(performance-*) */
                   : address;
    }
    return 0;
}

uintptr_t snq_exported_beside(const void *code, const char *name)
{
    const struct object object = object_at((uintptr_t)code);
    struct snq_exports exports = {NULL, object.bias};
    for (size_t i = 0; i < object.count; i++)
        if (object.segments[i].p_type == PT_DYNAMIC)
            exports.dynamic = snq_at_address(object.bias + object.segments[i].p_vaddr);
    return snq_exported(exports, name);
}

static int match_libc(struct dl_phdr_info *info, size_t size, void *headers)
{
    (void)size;
    const char *slash = strrchr(info->dlpi_name, '/'), *name = slash ? slash + 1 : info->dlpi_name;
    if (strncmp(name, "libc.so", strlen("libc.so")) != 0 &&
        strncmp(name, "ld-musl", strlen("ld-musl")) != 0)
        return 0;
    *(const void **)headers = info->dlpi_phdr;
    return 1;
}

uintptr_t snq_exported_by_libc(const char *name)
{
    const void *headers;
    return dl_iterate_phdr(match_libc, &headers) ? snq_exported_beside(headers, name) : 0;
}
