#include "converters/nettrace/threads.h"

#include "converters/base/list.h"

/* Losses are merged whenever there are this many more, so that a file full of them takes little memory. */
#define MERGE_INTERVAL 65536

enum thread_property {
    THREAD_NAME = 1,
    THREAD_PID = 2,
    THREAD_TID = 3,
    THREAD_KEY_VALUE = 4,
};

void nettrace_threads_init(struct nettrace_threads *threads, const struct nettrace_header *header)
{
    *threads = (struct nettrace_threads){
        .header = header,
        .by_key = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free),
        .point_ns = header->start_ns,
    };
}

void nettrace_threads_finish(struct nettrace_threads *threads)
{
    g_clear_pointer(&threads->by_key, g_hash_table_unref);
    list_clear(&threads->losses);
}

struct nettrace_thread *nettrace_threads_reach(struct nettrace_threads *threads, uint64_t key)
{
    if (threads->last && threads->last->key == key)
        return threads->last;

    struct nettrace_thread *thread = g_hash_table_lookup(threads->by_key, &key);
    if (!thread) {
        thread = g_new(struct nettrace_thread, 1);
        *thread = (struct nettrace_thread){
            .key = key,
            .pid = threads->header->pid,
            .tid = threads->header->format < 6 && key <= INT64_MAX ? (int64_t)key : -1,
            .known_ns = threads->forgot ? -1 : threads->point_ns,
        };
        g_hash_table_insert(threads->by_key, &thread->key, thread);
    }
    return threads->last = thread;
}

static int compare_losses(const void *left, const void *right)
{
    return COMPARE(((const struct nettrace_loss *)left)->begin_ns,
                   ((const struct nettrace_loss *)right)->begin_ns);
}

void nettrace_losses_merge(GArray *losses)
{
    struct nettrace_loss *last = NULL;

    list_sort(losses, compare_losses);
    LIST_EACH(struct nettrace_loss, loss, losses) {
        if (last && loss->begin_ns <= last->end_ns) {
            last->end_ns = MAX(last->end_ns, loss->end_ns);
            last->count = last->count && loss->count ? last->count + loss->count : 0;
        } else {
            last = last ? last + 1 : loss;
            *last = *loss;
        }
    }
    if (last)
        g_array_set_size(losses, (guint)(last - LIST_AT(losses, struct nettrace_loss, 0)) + 1);
}

void nettrace_threads_lose(struct nettrace_threads *threads, struct nettrace_loss loss)
{
    loss.begin_ns = MIN(loss.begin_ns, loss.end_ns);
    *LIST_ADD(threads->losses, struct nettrace_loss) = loss;
    if (threads->losses->len % MERGE_INTERVAL == 0)
        nettrace_losses_merge(threads->losses);
}

/* The thread had tried to write that many events by that time. Numbers wrap round. */
static void catch_up(struct nettrace_threads *threads, struct nettrace_thread *thread, uint32_t sequence,
                     int64_t time_ns)
{
    uint32_t missing = sequence - thread->sequence;

    if (thread->known_ns < 0) {
        thread->sequence = sequence;
    } else if (missing && missing <= INT32_MAX) {
        nettrace_threads_lose(threads, (struct nettrace_loss){thread->known_ns, time_ns, missing});
        thread->sequence = sequence;
    }
    thread->known_ns = MAX(thread->known_ns, time_ns);
}

void nettrace_threads_count(struct nettrace_threads *threads, uint64_t key, uint32_t sequence,
                            int64_t time_ns)
{
    struct nettrace_thread *thread = nettrace_threads_reach(threads, key);

    /* A new thread that has the id of a dead one counts from 1 again. */
    if (sequence == 1)
        thread->sequence = 0;
    catch_up(threads, thread, sequence - 1, time_ns);
    thread->sequence = sequence;
}

bool nettrace_threads_check(struct nettrace_threads *threads, struct cursor *body, int64_t time_ns)
{
    bool compact = threads->header->format >= 6;

    for (uint32_t count = cursor_u32(body); count && !body->overrun; count--) {
        uint64_t key = compact ? nettrace_varuint(body) : cursor_u64(body);
        uint32_t sequence = compact ? (uint32_t)nettrace_varuint(body) : cursor_u32(body);
        if (!body->overrun)
            catch_up(threads, nettrace_threads_reach(threads, key), sequence, time_ns);
    }
    threads->point_ns = time_ns;
    return !body->overrun;
}

/* A kind that is not known has no size, and so hides those after it. */
static void describe(struct nettrace_thread *thread, struct cursor *row)
{
    while (row->left) {
        uint64_t kind = cursor_unsigned(row, 1);
        if (kind < THREAD_NAME || kind > THREAD_KEY_VALUE)
            return;

        uint64_t number = nettrace_varuint(row);
        if (kind == THREAD_PID || kind == THREAD_TID)
            *(kind == THREAD_PID ? &thread->pid : &thread->tid) = number <= INT64_MAX ? (int64_t)number : -1;
        else
            cursor_take(row, number);
        if (kind == THREAD_KEY_VALUE)
            cursor_take(row, nettrace_varuint(row));
    }
}

bool nettrace_threads_define(struct nettrace_threads *threads, struct cursor *body)
{
    while (body->left) {
        struct cursor row = nettrace_part(body, cursor_unsigned(body, 2));
        describe(nettrace_threads_reach(threads, nettrace_varuint(&row)), &row);
        if (row.overrun)
            return false;
    }
    return true;
}

bool nettrace_threads_remove(struct nettrace_threads *threads, struct cursor *body, int64_t now_ns)
{
    while (body->left) {
        uint64_t key = nettrace_varuint(body);
        uint32_t sequence = (uint32_t)nettrace_varuint(body);
        if (body->overrun)
            return false;
        catch_up(threads, nettrace_threads_reach(threads, key), sequence, now_ns);
        g_hash_table_remove(threads->by_key, &key);
        threads->last = NULL;
    }
    return true;
}

void nettrace_threads_forget(struct nettrace_threads *threads)
{
    g_hash_table_remove_all(threads->by_key);
    threads->last = NULL;
    threads->forgot = true;
}
