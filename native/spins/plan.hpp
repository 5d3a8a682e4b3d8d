// A join tree as dense tables of colourings. It holds no values.
//
// A table has an axis for each vertex of its boundary. The vertex that will be summed over first is
// the outermost axis, so all tables agree on the order of the vertices that they share.
#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>

#include "../graphs/tree.hpp"

namespace spin_tables {

using std::int32_t;
using std::int64_t;
using std::size_t;
using std::uint32_t;
using std::uint64_t;
using std::uint8_t;
// The vertices of a table, by the place of each in the order of the sums.
using Scope = std::vector<int32_t>;

// A sum runs in stretches of at most so many terms, whose totals are then added. That rounds less.
constexpr size_t STRETCH = 1024;

// An edge has two inputs: its weights if its ends differ, and if they agree. A site has one for each colour.
struct Factor {
    int32_t a, b, first_input;  // b is −1 for a site

    bool is_site() const { return b < 0; }
};

inline Scope united(const Scope &a, const Scope &b) {
    Scope both;
    std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both));
    return both;
}

inline Scope without(const Scope &a, const Scope &b) {
    Scope rest;
    std::set_difference(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(rest));
    return rest;
}

// Tables are numbered as in the tree: the factors, and then the nodes, of which the last is the root.
struct Plan {
    const size_t q;
    const std::vector<Factor> factors;
    const std::vector<graphs::Children> nodes;
    std::vector<int32_t> place_of, vertex_at;  // the place of a vertex whose colour is fixed is −1
    std::vector<Scope> scopes;
    std::vector<int32_t> parents;
    // The way back recomputes one segment of nodes at a time. These are the first node of each, and the end.
    std::vector<size_t> segments{0};
    // The products on the way up; the entries that are held at once on the way up, and on the way back.
    double terms = 0, held_up = 0, held_back = 0;
    // The most additions that one term passes through on the way up, and on the way back.
    double additions_up = 0, additions_back = 0;

    double count(size_t vertices) const { return std::pow(double(q), double(vertices)); }
    double size(size_t table) const { return count(scopes[table].size()); }
    size_t root() const { return scopes.size() - 1; }

    // There are at least two factors.
    Plan(size_t q, std::vector<Factor> factors, std::vector<graphs::Children> nodes, const std::vector<bool> &is_fixed)
        : q(q), factors(std::move(factors)), nodes(std::move(nodes)), place_of(is_fixed.size(), -1) {
        find_scopes(is_fixed), count_work(), cut_into_segments();
    }

  private:
    void find_scopes(const std::vector<bool> &is_fixed) {
        std::vector<graphs::Boundary> boundaries;
        graphs::Order degree(is_fixed.size());
        for (const Factor &factor : factors) {
            graphs::Boundary &own = boundaries.emplace_back(graphs::boundary_of({factor.a, factor.is_site() ? factor.a : factor.b}));
            own.erase(std::remove_if(own.begin(), own.end(), [&](auto end) { return is_fixed.at(end.first); }), own.end());
            for (auto [vertex, _] : own) ++degree[vertex];
        }
        parents.resize(factors.size() + nodes.size(), -1);
        for (auto [a, b] : nodes) {
            parents.at(a) = parents.at(b) = int32_t(boundaries.size());
            boundaries.push_back(graphs::merged(boundaries.at(a), boundaries.at(b), degree, [&](int32_t vertex, bool, bool, bool stays) {
                if (!stays) place_of[vertex] = int32_t(vertex_at.size()), vertex_at.push_back(vertex);
            }));
        }
        for (const graphs::Boundary &boundary : boundaries) {
            Scope &scope = scopes.emplace_back();
            for (auto [vertex, _] : boundary) scope.push_back(place_of[vertex]);
            std::sort(scope.begin(), scope.end());
        }
    }

    // A stretch holds a whole power of q.
    double additions(size_t vertices) const {
        size_t inner = 0;
        while (inner < vertices && count(inner + 1) <= STRETCH) ++inner;
        return count(inner) + count(vertices - inner) - 2;
    }

    void count_work() {
        std::vector<double> back(scopes.size());
        for (size_t k = nodes.size(); k--;) {
            const size_t own = factors.size() + k, held = united(scopes[nodes[k][0]], scopes[nodes[k][1]]).size();
            terms += count(held), additions_up += additions(held - scopes[own].size());
            for (int32_t child : nodes[k])
                additions_back = std::max(additions_back, back[child] = back[own] + additions(held - scopes[child].size()));
        }
    }

    // With segments of √(all entries · the largest table), one segment takes as much memory as all the tables
    // that are kept at the ends of segments.
    void cut_into_segments() {
        constexpr double SMALL = 1 << 21;
        double total = 0, largest = 0, waiting = 0, in_segment = 0, kept = 0;
        for (size_t table = factors.size(); table < scopes.size(); ++table) total += size(table), largest = std::max(largest, size(table));
        const double budget = std::max(SMALL, std::sqrt(total * largest));
        for (size_t k = 0; k < nodes.size(); ++k) {
            const double own = size(factors.size() + k);
            if (in_segment + own > budget && in_segment) segments.push_back(k), in_segment = 0;
            in_segment += own, held_up = std::max(held_up, waiting += own);
            for (int32_t child : nodes[k]) {
                if (size_t(child) < factors.size()) continue;
                waiting -= size(child), kept += size(child) * (child - factors.size() < segments.back());
            }
            held_back = std::max(held_back, kept + in_segment + 2 * held_up);
        }
        segments.push_back(nodes.size());
    }
};

}  // namespace spin_tables
