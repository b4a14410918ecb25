/* Boost's unordered_flat_map, which looks strings up without copying them. */
#include <boost/unordered/unordered_flat_map.hpp>
#include <string>
#include <string_view>

struct ViewHash : boost::hash<std::string_view> {
    using is_transparent = void;
};

typedef std::string_view View;
static boost::unordered_flat_map<std::string, void *, ViewHash, std::equal_to<>> by_string;
static boost::unordered_flat_map<uintptr_t, void *> by_int;

#include "map_table.h"
