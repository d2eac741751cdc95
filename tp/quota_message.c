/* A message is one struct quotas. Each descriptor in it that is not -1 is attached, in order. */
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tp/quota.h"

#define MAX_DESCRIPTORS (MAX_QUOTAS + 1)

union attachment {
    char bytes[CMSG_SPACE(MAX_DESCRIPTORS * sizeof(int))];
    struct cmsghdr header;
};

static size_t list_descriptors(struct quotas *quotas, int32_t *slots[MAX_DESCRIPTORS])
{
    size_t count = 0;

    if (quotas->local_fd >= 0)
        slots[count++] = &quotas->local_fd;
    for (uint32_t i = 0; i < quotas->count; i++)
        if (quotas->list[i].stat_fd >= 0)
            slots[count++] = &quotas->list[i].stat_fd;
    return count;
}

bool quotas_send(const struct quotas *quotas, int socket_fd)
{
    struct quotas sent;
    int32_t *slots[MAX_DESCRIPTORS];
    union attachment attachment = {0};
    struct iovec body = {&sent, sizeof sent};
    struct msghdr message = {.msg_iov = &body, .msg_iovlen = 1};

    /* Member by member, so that no padding carries the sender's memory. */
    memset(&sent, 0, sizeof sent);
    memcpy(&sent, quotas, offsetof(struct quotas, list));
    for (uint32_t i = 0; i < quotas->count; i++) {
        sent.list[i].quota_us = quotas->list[i].quota_us;
        sent.list[i].period_us = quotas->list[i].period_us;
        sent.list[i].stat_fd = quotas->list[i].stat_fd;
    }

    size_t count = list_descriptors(&sent, slots);
    if (count) {
        message.msg_control = &attachment;
        message.msg_controllen = CMSG_SPACE(count * sizeof(int));
        attachment.header.cmsg_len = CMSG_LEN(count * sizeof(int));
        attachment.header.cmsg_level = SOL_SOCKET;
        attachment.header.cmsg_type = SCM_RIGHTS;
    }
    for (size_t i = 0; i < count; i++)
        memcpy(attachment.bytes + CMSG_LEN(i * sizeof(int)), slots[i], sizeof(int));
    return sendmsg(socket_fd, &message, MSG_DONTWAIT | MSG_NOSIGNAL) == sizeof sent;
}

bool quotas_receive(struct quotas *quotas, int socket_fd)
{
    struct quotas told;
    int32_t *slots[MAX_DESCRIPTORS];
    union attachment attachment = {0};
    struct iovec body = {&told, sizeof told};
    struct msghdr message = {
        .msg_iov = &body, .msg_iovlen = 1, .msg_control = &attachment, .msg_controllen = sizeof attachment};
    ssize_t length = recvmsg(socket_fd, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
    size_t count = 0;

    if (length >= 0 && attachment.header.cmsg_level == SOL_SOCKET &&
        attachment.header.cmsg_type == SCM_RIGHTS)
        count = (attachment.header.cmsg_len - CMSG_LEN(0)) / sizeof(int);

    bool whole = length == sizeof told && !(message.msg_flags & (MSG_TRUNC | MSG_CTRUNC)) &&
                 told.count <= MAX_QUOTAS && list_descriptors(&told, slots) == count;
    for (size_t i = 0; i < count; i++) {
        int fd;
        memcpy(&fd, attachment.bytes + CMSG_LEN(i * sizeof(int)), sizeof fd);
        if (whole)
            *slots[i] = fd;
        else
            close(fd);
    }
    if (whole)
        *quotas = told;
    return whole;
}
