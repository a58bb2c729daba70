#include "trace/code.h"

#include <dlfcn.h>
#include <gnu/libc-version.h>
#include <link.h>
#include <string.h>
#include <sys/auxv.h>

struct segments {
    const ElfW(Phdr) * headers;
    size_t count;
};

/* A library's mapping starts with its ELF header. The program's may be reported in pieces. */
static struct segments segments_of(const struct dl_find_object *object)
{
    enum { PAGE = 4096 };
    if (!object->dlfo_link_map->l_prev && !object->dlfo_link_map->l_name[0])
        return (struct segments){(const void *)snq_at_address(getauxval(AT_PHDR)),
                                 getauxval(AT_PHNUM)};
    const ElfW(Ehdr) *header = object->dlfo_map_start;
    if (memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 || header->e_phoff > PAGE ||
        header->e_phnum * sizeof(ElfW(Phdr)) > PAGE - header->e_phoff)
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

bool snq_is_in_libc(uintptr_t address)
{
    struct dl_find_object object, libc;
    return _dl_find_object((void *)snq_at_address(address), &object) == 0 &&
           _dl_find_object((void *)gnu_get_libc_version(), &libc) == 0 &&
           object.dlfo_link_map == libc.dlfo_link_map;
}
