/* The calls of a C++ map, given `by_string`, `by_int` and the `View` that strings are looked up by. */
template <class Work> static auto with_key(void *key, Work work) {
    return strings ? work(by_string, View((char *)key)) : work(by_int, (uintptr_t)key);
}

static void table_create() {}
static void table_release() { by_string = decltype(by_string)(), by_int = decltype(by_int)(); }

static int table_add(void *key, void *value) {
    return strings ? by_string.try_emplace((char *)key, value).second : by_int.try_emplace((uintptr_t)key, value).second;
}

static void *table_get(void *key) {
    return with_key(key, [](auto &map, auto key) {
        auto found = map.find(key);
        return found == map.end() ? nullptr : found->second;
    });
}

static int table_delete(void *key) {
    return with_key(key, [](auto &map, auto key) { return map.erase(key); });
}

static size_t table_count(void *value) {
    size_t count = 0;
    for (auto &entry : by_string) count += entry.second == value;
    for (auto &entry : by_int) count += entry.second == value;
    return count;
}
