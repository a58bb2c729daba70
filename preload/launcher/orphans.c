#include "orphans.h"

#include "base/common.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* Its line reads "PID (NAME) STATE PARENT ...", and the name may hold anything. */
static bool is_our_child(pid_t pid)
{
    char path[32], line[128];
    snprintf(path, sizeof path, "/proc/%ld/stat", (long)pid);
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    line[fread(line, 1, sizeof line - 1, file)] = '\0';
    fclose(file);
    const char *rest = strrchr(line, ')');
    return rest && strlen(rest) > strlen(") S ") &&
           strtol(rest + strlen(") S "), NULL, 10) == getpid();
}

bool is_among(const struct strangers *strangers, pid_t pid)
{
    for (size_t i = 0; i < strangers->count; i++)
        if (strangers->pids[i] == pid)
            return true;
    return false;
}

/* Lists as many of our running children as fit, but for the known ones. */
static struct strangers other_children(const struct strangers *known)
{
    struct strangers found = {0};
    pid_t ended;
    while ((ended = waitpid(-1, NULL, WNOHANG)) > 0)
        ;
    DIR *processes = ended == 0 ? opendir("/proc") : NULL;
    if (!processes)
        return found;
    for (const struct dirent *entry;
         found.count < SNQ_COUNT(found.pids) && (entry = readdir(processes));) {
        const pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
        if (pid > 0 && !is_among(known, pid) && is_our_child(pid))
            found.pids[found.count++] = pid;
    }
    closedir(processes);
    return found;
}

struct strangers adopt_orphans(void)
{
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    return other_children(&(struct strangers){0});
}

bool has_orphans(const struct strangers *strangers)
{
    enum { PAUSES = 5, PAUSE_NS = 20000000 };
    for (int pauses = 0; other_children(strangers).count > 0; pauses++) {
        if (pauses == PAUSES)
            return true;
        nanosleep(&(struct timespec){0, PAUSE_NS}, NULL);
    }
    return false;
}
