/*
 * Has a diagnostics socket as a .NET runtime does, and answers every connection with the bytes of a file.
 *
 *   false-runtime FILE [close | AGAIN]
 *
 * It then keeps the connection open, or closes it, or sends the file AGAIN for as long as that is read.
 * The socket is made in the current folder, and its path is printed.
 */
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static bool send_file(int connection, const char *path)
{
    int file = open(path, O_RDONLY);
    ssize_t sent = 1;

    while (sent > 0)
        sent = sendfile(connection, file, NULL, 1 << 20);
    close(file);
    return sent == 0;
}

int main(int argc, char **argv)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int listener = socket(AF_UNIX, SOCK_STREAM, 0);

    snprintf(address.sun_path, sizeof address.sun_path, "./dotnet-diagnostic-%d-1-socket", getpid());
    if (argc < 2 || bind(listener, (struct sockaddr *)&address, sizeof address) || listen(listener, 8))
        return 2;
    signal(SIGPIPE, SIG_IGN);
    puts(address.sun_path);
    fflush(stdout);
    for (int connection; (connection = accept(listener, NULL, NULL)) >= 0;) {
        char request[4096];
        bool is_read = read(connection, request, sizeof request) > 0 && send_file(connection, argv[1]);
        if (argc > 2 && !strcmp(argv[2], "close"))
            close(connection);
        else
            while (argc > 2 && is_read)
                is_read = send_file(connection, argv[2]);
    }
    return 1;
}
