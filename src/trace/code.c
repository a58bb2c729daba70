#include "trace/code.h"

#include "base/symbols.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>

enum { PAGE = 4096 };

struct segments {
    const ElfW(Phdr) * headers;
    size_t count;
};

static bool is_program(const struct link_map *object)
{
    return !object->l_prev && !object->l_name[0];
}

/* A library's first page may be execute-only, but not if it holds a table that the loader reads. */
static bool has_readable_header(const struct dl_find_object *object)
{
    const struct snq_exports exports = {object->dlfo_link_map->l_ld, object->dlfo_link_map->l_addr};
    const uintptr_t start = (uintptr_t)object->dlfo_map_start;
    return (uintptr_t)snq_dynamic_table(exports, DT_GNU_HASH) - start < PAGE ||
           (uintptr_t)snq_dynamic_table(exports, DT_SYMTAB) - start < PAGE ||
           (uintptr_t)snq_dynamic_table(exports, DT_HASH) - start < PAGE;
}

/* A library's mapping starts with its ELF header. The program's may be reported in pieces. */
static struct segments segments_of(const struct dl_find_object *object)
{
    if (is_program(object->dlfo_link_map))
        return (struct segments){(const void *)snq_at_address(getauxval(AT_PHDR)),
                                 getauxval(AT_PHNUM)};
    const ElfW(Ehdr) *header = object->dlfo_map_start;
    if (!has_readable_header(object) ||
        *(const snq_any32 *)header->e_ident != *(const snq_any32 *)ELFMAG ||
        header->e_phoff > PAGE || header->e_phnum * sizeof(ElfW(Phdr)) > PAGE - header->e_phoff)
        return (struct segments){0};
    return (struct segments){(const void *)((const char *)header + header->e_phoff),
                             header->e_phnum};
}

static struct snq_code segment_around(uintptr_t address, unsigned flags)
{
    struct dl_find_object object;
    if (_dl_find_object((void *)snq_at_address(address), &object) != 0)
        return (struct snq_code){0};
    const struct segments segments = segments_of(&object);
    for (size_t i = 0; i < segments.count; i++) {
        const ElfW(Phdr) *segment = &segments.headers[i];
        const struct snq_code code = {object.dlfo_link_map->l_addr + segment->p_vaddr,
                                      segment->p_memsz};
        if (segment->p_type == PT_LOAD && (segment->p_flags & flags) == flags &&
            address - code.start < code.size)
            return code;
    }
    return (struct snq_code){0};
}

struct snq_code snq_code_around(uintptr_t address)
{
    return segment_around(address, PF_R | PF_X);
}

bool snq_is_static(uintptr_t address, size_t bytes)
{
    const struct snq_code segment = segment_around(address, PF_R);
    return segment.size > 0 && segment.start + segment.size - address >= bytes;
}

const struct link_map *snq_object_at(uintptr_t address)
{
    struct dl_find_object object;
    return _dl_find_object((void *)snq_at_address(address), &object) == 0 ? object.dlfo_link_map
                                                                          : NULL;
}

bool snq_share_object(uintptr_t a, uintptr_t b)
{
    return snq_object_at(a) == snq_object_at(b);
}

/* dlopen only appends to the list of objects, so all up to the loader came with the program. */
bool snq_is_permanent(uintptr_t address)
{
    const struct link_map *object = snq_object_at(address);
    const struct link_map *earlier = snq_object_at(getauxval(AT_BASE));
    while (earlier && earlier != object)
        earlier = earlier->l_prev;
    return earlier || (object && is_program(object));
}
