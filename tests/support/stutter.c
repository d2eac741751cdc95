/* Runs a command, and holds it in the kernel with a stop signal for 10 ms of every 15. */
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    RUNNING_US = 5000,
    STOPPED_US = 10000,
};

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs("usage: stutter COMMAND...\n", stderr);
        return 2;
    }
    pid_t child = fork();
    if (child <= 0) {
        if (child == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            execvp(argv[1], argv + 1);
        }
        perror(argv[1]);
        return 127;
    }

    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        kill(child, SIGSTOP);
        usleep(STOPPED_US);
        kill(child, SIGCONT);
        usleep(RUNNING_US);
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
