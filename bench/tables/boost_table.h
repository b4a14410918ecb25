/* Boost's unordered_flat_map, with the hash and comparison inlined. */
#include <boost/unordered/unordered_flat_map.hpp>

template <hash_value hash(const void *)> struct Hash {
    using is_avalanching = std::integral_constant<bool, sizeof(hash_value) == 8>;
    size_t operator()(const void *key) const { return hash(key); }
};

struct SameString {
    bool operator()(const void *a, const void *b) const { return same_string(a, b); }
};

static boost::unordered_flat_map<void *, void *, Hash<hash_string>, SameString> by_string;
static boost::unordered_flat_map<void *, void *, Hash<hash_int>> by_int;

template <class Work> static auto with_map(Work work) { return strings ? work(by_string) : work(by_int); }

static void table_create() {}
static void table_release() { by_string = decltype(by_string)(), by_int = decltype(by_int)(); }

static int table_add(void *key, void *value) {
    return with_map([=](auto &map) { return map.emplace(key, value).second; });
}

static void *table_get(void *key) {
    return with_map([=](auto &map) {
        auto found = map.find(key);
        return found == map.end() ? nullptr : found->second;
    });
}

static int table_delete(void *key) {
    return with_map([=](auto &map) { return map.erase(key); });
}

static uint64_t table_peek_all() {
    return with_map([](auto &map) {
        uint64_t sum = 0;
        for (auto &entry : map) sum += peek(entry.first);
        return sum;
    });
}
