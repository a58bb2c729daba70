#include "base/environment.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/uio.h>
#include <unistd.h>

#if defined(__GLIBC__) && (defined(__x86_64__) || defined(__i386__) || defined(__aarch64__))
/* The loader's. It is weak so that the loader does not become a dependency. */
extern long *__libc_stack_end __attribute__((weak)); /* NOLINT(bugprone-reserved-identifier) */

/* The kernel puts the texts of the arguments and the environment near the top of the stack. */
static bool is_from_kernel(const char *text)
{
    const uintptr_t bottom = (uintptr_t)__libc_stack_end;
    return (uintptr_t)text - bottom < getauxval(AT_EXECFN) - bottom;
}

/*
 * `environ` is null in a preinit_array, where libc has yet to set it and the program's name. The
 * list then lies after argc and argv. It is null after clearenv too, and there putenv may have left
 * pointers in that list which have since been freed.
 */
static const char *initial_variable(const char *name)
{
    const int saved_errno = errno;
    const bool is_early = &__libc_stack_end && getauxval(AT_BASE) && !getauxval(AT_SECURE) &&
                          !is_from_kernel(program_invocation_name);
    errno = saved_errno;
    const size_t length = strlen(name);
    char **entry = is_early ? (char **)__libc_stack_end + 1 + *__libc_stack_end + 1 : NULL;
    for (; entry && *entry; entry++)
        if (is_from_kernel(*entry) && strncmp(*entry, name, length) == 0 && (*entry)[length] == '=')
            return *entry + length + 1;
    return NULL;
}
#else
#define initial_variable(name) NULL
#endif

const char *snq_variable(const char *name)
{
    const char *text = environ ? secure_getenv(name) : initial_variable(name);
    return text && *text ? text : NULL;
}

/* Avoids stdio, since the first sort may run in a signal handler. */
void snq_warn_of_bad_value(const char *name, const char *text, const char *expected)
{
    const char *pieces[] = {"snqsort: ignoring ", name, "=", text, ": expected ", expected, "\n"};
    struct iovec parts[SNQ_COUNT(pieces)];
    for (size_t i = 0; i < SNQ_COUNT(pieces); i++)
        parts[i] = (struct iovec){(void *)pieces[i], strlen(pieces[i])};
    int saved_errno = errno;
    if (writev(STDERR_FILENO, parts, SNQ_COUNT(parts)) < 0)
        errno = saved_errno;
}

bool snq_under_memcheck(void)
{
    static atomic_int answer_plus_one;
    if (!answer_plus_one) {
        const char *preloaded = snq_variable("LD_PRELOAD");
        answer_plus_one = 1 + (preloaded && strstr(preloaded, "vgpreload_memcheck"));
    }
    return answer_plus_one - 1;
}
