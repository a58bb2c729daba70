#include "witness.h"

#include "errors.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

struct question {
    int signal;
    pid_t sender;
    bool answer;
};

/* `pkill snqsort-run` must not hit the witness, or the signal would not be passed on. */
static void drop_name(char **arguments)
{
    while (arguments[1])
        arguments++;
    char *const first = program_invocation_name;
    memset(first, 0, (size_t)(strchr(*arguments, '\0') - first));
    prctl(PR_SET_NAME, "signal-witness");
}

static _Noreturn void answer_questions(int socket)
{
    struct question question;
    while (recv(socket, &question, sizeof question, 0) == sizeof question) {
        sigset_t only;
        siginfo_t had;
        sigemptyset(&only);
        sigaddset(&only, question.signal);
        while (!question.answer && sigtimedwait(&only, &had, &(struct timespec){0}) > 0)
            question.answer = had.si_pid == question.sender;
        send(socket, &question, sizeof question, MSG_NOSIGNAL);
    }
    _exit(0);
}

struct witness start_witness(char **arguments)
{
    int ends[2];
    const pid_t pid = socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) == 0 ? fork() : -1;
    if (pid < 0)
        fail(LAUNCHER_FAILED, "cannot start a process: %s", strerror(errno));
    if (pid == 0) {
        close(ends[0]);
        drop_name(arguments);
        answer_questions(ends[1]);
    }
    close(ends[1]);
    return (struct witness){pid, ends[0]};
}

bool witness_has_had(struct witness witness, const siginfo_t *signal)
{
    /* It may have been stopped or killed. Then a signal had better arrive twice than never. */
    enum { PATIENCE_MS = 2000 };
    const struct question asked = {signal->si_signo, signal->si_pid, false};
    struct question heard;
    send(witness.socket, &asked, sizeof asked, MSG_NOSIGNAL | MSG_DONTWAIT);
    while (poll(&(struct pollfd){witness.socket, POLLIN, 0}, 1, PATIENCE_MS) > 0 &&
           recv(witness.socket, &heard, sizeof heard, 0) == sizeof heard)
        if (heard.signal == asked.signal) /* or else it answers a question that we gave up on */
            return heard.answer;
    return false;
}

void end_witness(struct witness witness)
{
    close(witness.socket);
    /* Once it has been killed and reaped, its number may be another process's. */
    if (waitpid(witness.pid, NULL, WNOHANG) == 0 && kill(witness.pid, SIGKILL) == 0)
        waitpid(witness.pid, NULL, 0);
}
