/* ThreadSanitizer's annotations: those of <sanitizer/tsan_interface.h>, and the older ones whose names start with
 * Annotate, which take a file and a line first. */
#include "hooks/replaceable.h"
#include "hooks/sync.h"
#include "machine/tolerance.h"

enum { READ_LOCK = 1 << 3, TRY_LOCK_FAILED = 1 << 5 };

/* An annotation's address is only a name, and is often that of a real atomic. So each gets a word where no memory is,
 * with a second byte for the readers of a lock. */
static const char *word_for(const void *name)
{
    return (const char *)((uintptr_t)1 << 63 | (uintptr_t)name << 3);
}

static void locked(const void *lock, bool shared)
{
    glv_fuzz_sync_acquire(word_for(lock));
    if (!shared)
        glv_fuzz_sync_acquire(word_for(lock) + 1);
}

void __tsan_acquire(const void *name)
{
    glv_fuzz_sync_acquire(word_for(name));
}

void __tsan_release(const void *name)
{
    glv_fuzz_sync_release(word_for(name));
}

void __tsan_mutex_post_lock(const void *lock, unsigned flags)
{
    glv_fuzz_tolerate_thread(-1);
    if (!(flags & TRY_LOCK_FAILED))
        locked(lock, flags & READ_LOCK);
}

int __tsan_mutex_pre_unlock(const void *lock, unsigned flags)
{
    glv_fuzz_sync_release(word_for(lock) + ((flags & READ_LOCK) != 0));
    glv_fuzz_tolerate_thread(+1);
    return 1;
}

#define OLD(name, ...) REPLACEABLE void glv_hook_##name(const char *file, int line, __VA_ARGS__)
#define UNUSED_PLACE (void)file, (void)line

OLD(AnnotateHappensBefore, const void *name)
{
    UNUSED_PLACE;
    __tsan_release(name);
}

OLD(AnnotateHappensAfter, const void *name)
{
    UNUSED_PLACE;
    __tsan_acquire(name);
}

OLD(AnnotateRWLockAcquired, const void *lock, long exclusive)
{
    UNUSED_PLACE;
    locked(lock, !exclusive);
}

OLD(AnnotateRWLockReleased, const void *lock, long exclusive)
{
    UNUSED_PLACE;
    glv_fuzz_sync_release(word_for(lock) + !exclusive);
}

OLD(AnnotateBenignRaceSized, const void *address, size_t size)
{
    UNUSED_PLACE;
    glv_fuzz_tolerate_range((uintptr_t)address, size);
}

OLD(AnnotateBenignRace, const void *address)
{
    UNUSED_PLACE;
    glv_fuzz_tolerate_range((uintptr_t)address, 1);
}

REPLACEABLE int glv_hook_RunningOnValgrind(void)
{
    return 0;
}

/* These need none of their arguments. The number begins (+1) or ends (-1) a stretch in which accesses may race. */
#define STRETCH(name, change)             \
    REPLACEABLE void name(void)           \
    {                                     \
        glv_fuzz_tolerate_thread(change); \
    }

STRETCH(__tsan_ignore_thread_begin, +1)
STRETCH(__tsan_ignore_thread_end, -1)
STRETCH(__tsan_mutex_create, 0)
STRETCH(__tsan_mutex_destroy, 0)
STRETCH(__tsan_mutex_pre_lock, +1)
STRETCH(__tsan_mutex_post_unlock, -1)
STRETCH(__tsan_mutex_pre_signal, +1)
STRETCH(__tsan_mutex_post_signal, -1)
STRETCH(__tsan_mutex_pre_divert, -1)
STRETCH(__tsan_mutex_post_divert, +1)
STRETCH(glv_hook_AnnotateIgnoreReadsBegin, +1)
STRETCH(glv_hook_AnnotateIgnoreReadsEnd, -1)
STRETCH(glv_hook_AnnotateIgnoreWritesBegin, +1)
STRETCH(glv_hook_AnnotateIgnoreWritesEnd, -1)
STRETCH(glv_hook_AnnotateIgnoreSyncBegin, 0)
STRETCH(glv_hook_AnnotateIgnoreSyncEnd, 0)
STRETCH(glv_hook_AnnotateRWLockCreate, 0)
STRETCH(glv_hook_AnnotateRWLockCreateStatic, 0)
STRETCH(glv_hook_AnnotateRWLockDestroy, 0)
STRETCH(glv_hook_AnnotateNewMemory, 0)
STRETCH(glv_hook_AnnotateThreadName, 0)
STRETCH(glv_hook_AnnotateMemoryIsInitialized, 0)
STRETCH(glv_hook_AnnotateMemoryIsUninitialized, 0)
STRETCH(glv_hook_AnnotateCondVarSignal, 0)
STRETCH(glv_hook_AnnotateCondVarSignalAll, 0)
STRETCH(glv_hook_AnnotateCondVarWait, 0)
STRETCH(glv_hook_AnnotateEnableRaceDetection, 0)
