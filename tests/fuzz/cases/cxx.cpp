// Counters that use what a C++ subject may use, and counters with one fault each. Each function adds, and returns the
// sum. $CASE names one. This file is built as C++17 and as C++20.
#include <glv/fuzz.h>

#include <atomic>
#include <cassert>
#include <condition_variable>
#include <deque>
#include <functional>
#include <future>
#include <list>
#include <map>
#include <memory>
#include <memory_resource>
#include <mutex>
#include <shared_mutex>
#include <sstream>
#include <stdexcept>
#include <string>
#include <thread>
#include <unordered_map>
#include <utility>
#include <vector>
#if __cplusplus >= 202002L
#include <latch>
#include <semaphore>
#include <stop_token>
#endif

using namespace std::chrono_literals;

namespace counters
{
std::atomic<int64_t> total;
int64_t guarded;
std::mutex mutex;

int64_t add(int64_t amount)
{
    return total.fetch_add(amount, std::memory_order_relaxed) + amount;
}

// Correct.

int64_t forms_of_new(int64_t amount)
{
    struct alignas(256) wide {
        std::string text = std::string(40, 'x');
    };
    delete new int;
    delete[] new std::string[3];
    delete new (std::nothrow) int;
    delete[] new (std::nothrow) int[2];
    for (wide *one : {new wide, new (std::nothrow) wide}) {
        assert(reinterpret_cast<uintptr_t>(one) % alignof(wide) == 0);
        delete one;
    }
    delete[] new wide[2];
    delete[] new (std::nothrow) wide[2];
    assert(!::operator new(SIZE_MAX / 2, std::nothrow));
    try {
        ::operator delete(::operator new(SIZE_MAX / 2));
    } catch (const std::bad_alloc &) {
        return add(amount);
    }
    return -1;
}

int64_t mutexes(int64_t amount)
{
    static std::recursive_timed_mutex nested;
    static std::shared_mutex shared;
    static std::timed_mutex timed;
    {
        std::shared_lock reading(shared);
        assert(guarded >= 0);
    }
    while (!timed.try_lock_for(1s))
        std::this_thread::sleep_for(1h);
    std::lock_guard held(timed, std::adopt_lock);
    std::scoped_lock all(mutex, nested, shared);
    std::lock_guard again(nested);
    return guarded += amount;
}

template <typename Condition> int64_t take_turns(int64_t amount)
{
    static Condition vacated;
    static bool occupied;
    std::unique_lock lock(mutex);
    if (amount % 2)
        vacated.wait(lock, [] { return !occupied; });
    while (occupied)
        vacated.wait_for(lock, 10s);
    occupied = true;
    lock.unlock();
    const int64_t sum = guarded += amount;
    lock.lock();
    occupied = false;
    vacated.notify_all();
    return sum;
}

int64_t shared_pointers(int64_t amount)
{
    static auto current = std::make_shared<int64_t>(0);
    auto seen = std::atomic_load(&current);
    const std::weak_ptr<int64_t> first = seen;
    while (!std::atomic_compare_exchange_weak(&current, &seen, std::make_shared<int64_t>(*seen + amount)))
        continue;
    if (auto still = first.lock())
        assert(*still <= *seen);
    return *seen + amount;
}

// Constructed before main, and so put back after each run.
std::vector<std::string> journal = {"a first entry, too long to be stored in place"};

int64_t containers(int64_t amount)
{
    static std::map<int64_t, std::list<int64_t>> by_amount;
    static std::unordered_map<std::string, std::deque<int64_t>> by_name;
    std::ostringstream name;
    name << "a name that is too long to be stored in place " << amount;
    std::lock_guard lock(mutex);
    journal.push_back(name.str());
    by_amount[amount].push_front(amount);
    by_name[journal.back()].push_back(amount);
    int64_t sum = 0;
    size_t calls = 0;
    for (const auto &[each, list] : by_amount) {
        sum += each * static_cast<int64_t>(list.size());
        calls += list.size();
    }
    assert(journal.size() == calls + 1 && by_name.size() == by_amount.size());
    return sum;
}

// A destructor that did not run would leak its block, since only the complement of its address is kept.
struct hidden_block {
    uintptr_t complement = ~reinterpret_cast<uintptr_t>(new int(static_cast<int>(add(0))));
    ~hidden_block()
    {
        delete reinterpret_cast<int *>(~complement);
    }
};

int64_t destructors(int64_t amount)
{
    static hidden_block once;
    thread_local hidden_block own;
    static std::once_flag flag;
    std::call_once(flag, [] { guarded = 1; });
    assert(guarded == 1 && once.complement != own.complement);
    return add(amount);
}

// Threads switch while exceptions are in flight, and while they are being handled.
int64_t exceptions(int64_t amount)
{
    struct unwinding {
        ~unwinding()
        {
            add(0);
            assert(std::uncaught_exceptions() == 1);
        }
    };
    try {
        try {
            unwinding guard;
            throw std::runtime_error(std::to_string(amount));
        } catch (...) {
            add(0);
            throw;
        }
    } catch (const std::exception &error) {
        try {
            return std::vector<int>().at(1);
        } catch (const std::out_of_range &) {
            return add(std::stol(error.what()));
        }
    }
}

// Each call waits for the sum of the one before.
int64_t futures(int64_t amount)
{
    static std::future<int64_t> last;
    std::promise<int64_t> mine;
    std::unique_lock lock(mutex);
    std::future<int64_t> before = std::exchange(last, mine.get_future());
    lock.unlock();
    const int64_t sum = (before.valid() ? before.get() : 0) + amount;
    mine.set_value(sum);
    return sum;
}

#if __cplusplus >= 202002L
// libstdc++ waits on an int directly, and on any other type through a table of its own.
template <typename Word, bool notifies = true> int64_t waits(int64_t amount)
{
    static std::atomic<Word> held;
    while (held.exchange(1, std::memory_order_acquire))
        held.wait(1, std::memory_order_relaxed);
    const int64_t sum = guarded += amount;
    held.store(0, std::memory_order_release);
    if (notifies)
        held.notify_one();
    return sum;
}

int64_t references(int64_t amount)
{
    return std::atomic_ref(guarded) += amount;
}

int64_t semaphores(int64_t amount)
{
    static std::binary_semaphore turn(1);
    if (!turn.try_acquire() && !turn.try_acquire_for(1s))
        turn.acquire();
    const int64_t sum = guarded += amount;
    turn.release();
    return sum;
}

// Each call waits for the one before it.
int64_t latches(int64_t amount)
{
    static std::atomic<std::shared_ptr<std::latch>> last(std::make_shared<std::latch>(0));
    const auto done = std::make_shared<std::latch>(1);
    last.exchange(done)->wait();
    const int64_t sum = guarded += amount;
    done->count_down();
    return sum;
}

// The callback may run on another thread, and its destructor then waits for it.
int64_t stop_tokens(int64_t amount)
{
    static std::stop_source source;
    int calls = 0;
    {
        const std::stop_callback callback(source.get_token(), [&] { calls += add(0) >= 0; });
        if (amount % 2)
            source.request_stop();
    }
    return add(calls <= 1 ? amount : 0);
}

int64_t atomic_shared_pointer(int64_t amount)
{
    static std::atomic<std::shared_ptr<int64_t>> current(std::make_shared<int64_t>(0));
    auto seen = current.load();
    while (!current.compare_exchange_weak(seen, std::make_shared<int64_t>(*seen + amount)))
        continue;
    return *seen + amount;
}
#endif

// Faulty.

template <typename Number> struct split {
    static Number add(Number amount)
    {
        const Number sum = total.load() + amount;
        total.store(sum);
        return sum;
    }
};

template <typename Container> int64_t unguarded(int64_t amount)
{
    static Container items;
    items.insert(items.end(), typename Container::value_type());
    return add(amount);
}

int64_t deleted(int64_t amount)
{
    auto owner = std::make_unique<int64_t>(amount);
    const int64_t *borrowed = owner.get();
    owner.reset();
    return add(*borrowed);
}

int64_t cycle(int64_t amount)
{
    struct link {
        std::shared_ptr<link> next;
    };
    auto node = std::make_shared<link>();
    node->next = node;
    return add(amount);
}

int64_t uncaught(int64_t amount)
{
    throw std::length_error(std::to_string(add(amount)));
}

// Their memory comes from inside libstdc++.
int64_t memory_resources(int64_t amount)
{
    std::pmr::monotonic_buffer_resource arena;
    const std::pmr::vector<int64_t> first(9, amount), second(first, &arena);
    return add(second.back());
}

int64_t shares_pool(int64_t amount)
{
    const std::pmr::synchronized_pool_resource pool;
    return add(amount);
}

int64_t starts_thread(int64_t amount)
{
    std::thread([] {}).join();
    return add(amount);
}
} // namespace counters

using namespace counters;

static const std::map<std::string, int64_t (*)(int64_t)> cases = {
    {"new", forms_of_new},
    {"mutexes", mutexes},
    {"condition", take_turns<std::condition_variable>},
    {"any-condition", take_turns<std::condition_variable_any>},
    {"shared-pointers", shared_pointers},
    {"containers", containers},
    {"destructors", destructors},
    {"exceptions", exceptions},
    {"futures", futures},
    {"memory-resources", memory_resources},
#if __cplusplus >= 202002L
    {"wait-int", waits<int>},
    {"wait-long", waits<long>},
    {"atomic-ref", references},
    {"semaphore", semaphores},
    {"latch", latches},
    {"stop-token", stop_tokens},
    {"atomic-shared-pointer", atomic_shared_pointer},
    {"no-notify", waits<int, false>},
#endif
    {"split", split<int64_t>::add},
    {"unguarded-vector", unguarded<std::vector<int>>},
    {"unguarded-string", unguarded<std::string>},
    {"unguarded-list", unguarded<std::list<int>>},
    {"unguarded-map", unguarded<std::multimap<int, int>>},
    {"deleted", deleted},
    {"cycle", cycle},
    {"uncaught", uncaught},
    {"shares-pool", shares_pool},
    {"starts-thread", starts_thread},
};

static const auto chosen = cases.at(getenv("CASE"));

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "inc", [](void *, glv_value amount) { return glv_int(chosen(glv_as_int(amount))); }}, {}};

const glv_fuzz_subject glv_subject = {
    .model = "counter", .create = []() -> void * { return nullptr; }, .destroy = [](void *) {}, .methods = methods};
