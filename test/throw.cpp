#include "throw.h"

#include "snqsort.h"

namespace
{

struct Fuse {
    int (*compare)(const void *, const void *, void *);
    void *arg;
    size_t calls_left;
};

int compare_or_throw(const void *a, const void *b, void *arg)
{
    Fuse &fuse = *static_cast<Fuse *>(arg);
    if (fuse.calls_left-- == 0)
        throw 42;
    return fuse.compare(a, b, fuse.arg);
}

} // namespace

bool sort_and_catch(void *base, size_t n, size_t size,
                    int (*compare)(const void *, const void *, void *), void *arg, size_t calls)
{
    Fuse fuse{compare, arg, calls};
    try {
        snqsort_r(base, n, size, compare_or_throw, &fuse);
    } catch (int) {
        return true;
    }
    return false;
}
