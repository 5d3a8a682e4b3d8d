// One run over a plan: up the tree for the total, and back down for marginals or samples.
#pragma once

#include <cstdlib>
#include <functional>
#include <map>
#include <memory>
#include <numeric>

#include <sys/mman.h>

#include "contraction.hpp"

namespace spin_tables {

// Large tables use the memory of earlier ones, since fresh pages cost as much as a contraction.
class Pool {
    static constexpr size_t LARGE = 1 << 16, HUGE_PAGE = 1 << 21;
    std::multimap<size_t, void *> spare;

  public:
    ~Pool() {
        for (auto [_, memory] : spare) std::free(memory);
    }

    void *take(size_t bytes) {
        if (const auto found = spare.find(bytes); found != spare.end()) return spare.extract(found).mapped();
        for (size_t freed = 0; bytes >= LARGE && freed < bytes && !spare.empty(); spare.erase(spare.begin()))
            freed += spare.begin()->first, std::free(spare.begin()->second);
        void *memory = nullptr;
        if (posix_memalign(&memory, bytes >= HUGE_PAGE ? HUGE_PAGE : 16, bytes)) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
        if (bytes >= HUGE_PAGE) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
        return memory;
    }
    void give(void *memory, size_t bytes) { bytes >= LARGE ? void(spare.emplace(bytes, memory)) : std::free(memory); }
};

template <typename Kind>
class Walk {
    using Value = typename Kind::Value;
    // No input exceeds 1, so a table of doubles cannot overflow while it takes in so many factors.
    static constexpr int FACTORS_TO_RESCALE = 12;

    struct Giver {
        Pool *pool;
        size_t bytes;
        void operator()(Value *values) const { pool->give(values, bytes); }
    };
    struct Table {
        std::unique_ptr<Value[], Giver> values;
        size_t size = 0;
        int64_t exponent = 0;
        int unscaled_factors = 1;
    };

    const Kind kind;
    const Plan &plan;
    const Value *const inputs;
    const uint8_t *const fixed_colours;
    const size_t threads;
    const std::function<void(size_t)> &done;
    Pool pool;
    std::vector<Table> tables;

    Table empty(size_t number) {
        const size_t size = size_t(plan.size(number)), bytes = size * sizeof(Value);
        return {{static_cast<Value *>(pool.take(bytes)), Giver{&pool, bytes}}, size};
    }

    // Which of its factor's inputs an entry of a leaf's table is.
    size_t input_at(size_t leaf, size_t entry) const {
        const Factor &factor = plan.factors[leaf];
        const auto colour = [&](int32_t vertex) -> size_t {
            const int32_t place = plan.place_of[vertex];
            return place < 0 ? fixed_colours[vertex] : entry / stride_in(plan.scopes[leaf], place, plan.q) % plan.q;
        };
        return factor.first_input + (factor.is_site() ? colour(factor.a) : colour(factor.a) == colour(factor.b));
    }

    const Table &table(size_t number) {
        Table &found = tables[number];
        if (found.values) return found;
        found = empty(number);
        for (size_t entry = 0; entry < found.size; ++entry) found.values[entry] = inputs[input_at(number, entry)];
        return found;
    }

    void rescale(Table &table) {
        double largest[2] = {};
        for (size_t k = 0; k < table.size; ++k) largest[k % 2] = std::max(largest[k % 2], table.values[k].terms[0]);
        int exponent;
        std::frexp(std::max(largest[0], largest[1]), &exponent);
        if (exponent < -1000) throw Underflow();
        table.unscaled_factors = 0;
        if (std::abs(exponent) < 16) return;
        const double factor = std::ldexp(1.0, -exponent);
        for (size_t k = 0; k < table.size; ++k)
            for (double &term : table.values[k].terms) term *= factor;
        table.exponent += exponent;
        if (std::fetestexcept(FE_UNDERFLOW)) throw Underflow();
    }

    // Σ a·b, as a table on the vertices of table `number`. a and b are on those of `a_number` and `b_number`.
    Table product(size_t number, const Table &a, size_t a_number, const Table &b, size_t b_number) {
        Table c = empty(number);
        const Scope &a_scope = plan.scopes[a_number], &b_scope = plan.scopes[b_number];
        contract(kind, plan.q, a_scope, a.values.get(), b_scope, b.values.get(), plan.scopes[number], c.values.get(), threads);
        c.exponent = a.exponent + b.exponent, c.unscaled_factors = a.unscaled_factors + b.unscaled_factors + 1;
        if constexpr (Kind::is_scaled)
            if (c.unscaled_factors > 2 * FACTORS_TO_RESCALE) rescale(c);
        done(size_t(plan.count(united(a_scope, b_scope).size())));
        return c;
    }

    template <typename Keeps>
    void climb(size_t first, size_t last, Keeps keeps) {
        for (size_t k = first; k < last; ++k) {
            const auto [a, b] = plan.nodes[k];
            Table &own = tables[plan.factors.size() + k];
            if (!own.values) own = product(plan.factors.size() + k, table(a), a, table(b), b);
            for (int32_t child : {a, b})
                if (!keeps(size_t(child))) tables[child] = {};
        }
    }

    // Calls visit(node, left, right) from the root down, with the tables of both children. If the total is 0 it calls nothing.
    template <typename Visit>
    void descend(Visit visit) {
        const std::vector<size_t> &segments = plan.segments;
        const size_t leaves = plan.factors.size();
        for (size_t s = 0; s + 1 < segments.size(); ++s)
            climb(segments[s], segments[s + 1], [&](size_t child) { return child >= leaves && (s + 2 == segments.size() || child < leaves + segments[s]); });
        const Table &root = tables[plan.root()];
        total = root.values[0], exponent = root.exponent;
        if (double any; !kind.proportions(&total, 1, &any)) return;
        for (size_t s = segments.size() - 1; s--;) {
            // A node whose parent is in a later segment is no longer needed.
            for (size_t k = segments[s]; k < segments[s + 1]; ++k)
                if (size_t(plan.parents[leaves + k]) < leaves + segments[s + 1]) climb(k, k + 1, [&](size_t child) { return child >= leaves; });
            for (size_t k = segments[s + 1]; k-- > segments[s];) {
                const auto [a, b] = plan.nodes[k];
                table(a), table(b), visit(leaves + k, a, b);
                tables[a] = {}, tables[b] = {};
            }
        }
    }

  public:
    // The sum over all colourings is total · 2^exponent.
    Value total;
    int64_t exponent = 0;

    Walk(Kind kind, const Plan &plan, const Value *inputs, const uint8_t *fixed_colours, size_t threads, const std::function<void(size_t)> &done)
        : kind(kind), plan(plan), inputs(inputs), fixed_colours(fixed_colours), threads(threads), done(done), tables(plan.scopes.size()) {
        std::feclearexcept(FE_UNDERFLOW);
    }

    void sum() {
        climb(0, plan.nodes.size(), [](size_t) { return false; });
        total = tables[plan.root()].values[0], exponent = tables[plan.root()].exponent;
    }

    // Adds to shares[k] the chance that its factor takes the input k. The table outside a subtree has the
    // weight of all other factors, so that a chance is in proportion to inside × outside.
    void marginals(double *shares) {
        std::map<size_t, Table> outside;
        descend([&](size_t node, size_t a, size_t b) {
            Table around = node == plan.root() ? empty(node) : std::move(outside.extract(node).mapped());
            if (node == plan.root()) around.values[0] = inputs[0];
            for (auto [child, other] : {std::pair(a, b), std::pair(b, a)}) {
                Table own = product(child, around, node, tables[other], other);
                if (child >= plan.factors.size()) {
                    outside.emplace(child, std::move(own));
                    continue;
                }
                const Table both = product(child, own, child, tables[child], child);
                std::vector<double> chances(both.size);
                kind.proportions(both.values.get(), both.size, chances.data());
                const double sum = std::accumulate(chances.begin(), chances.end(), 0.0);
                for (size_t entry = 0; entry < both.size; ++entry) shares[input_at(child, entry)] += chances[entry] / sum;
            }
        });
    }

    // Fills colours[vertex][sample]. Each node draws the vertices that it sums over, given its boundary.
    // A sample's random numbers depend only on its key and on the node.
    void samples(const uint64_t *keys, size_t count, uint8_t *colours) {
        std::vector<std::pair<uint64_t, size_t>> starts(count);  // the places in both tables, and the sample
        std::vector<Value> weights;
        std::vector<double> totals;
        descend([&](size_t node, size_t a, size_t b) {
            const Scope &left = plan.scopes[a], &right = plan.scopes[b], drawn = without(united(left, right), plan.scopes[node]);
            if (drawn.empty()) return;
            for (size_t k = 0; k < count; ++k) starts[k] = {0, k};
            for (int32_t place : plan.scopes[node]) {
                const uint64_t step = uint64_t(stride_in(left, place, plan.q)) << 32 | stride_in(right, place, plan.q);
                const uint8_t *const known = colours + plan.vertex_at[place] * count;
                for (size_t k = 0; k < count; ++k) starts[k].first += step * known[k];
            }
            const std::vector<Places> choices = places_of(drawn.data(), drawn.data() + drawn.size(), left, right, plan.q);
            if (choices.size() > 16) std::sort(starts.begin(), starts.end());  // equal boundaries share their sums
            weights.resize(choices.size()), totals.resize(choices.size());
            for (size_t k = 0; k < count; ++k) {
                const auto [start, sample] = starts[k];
                if (!k || start != starts[k - 1].first) {
                    const Value *const x = &tables[a].values[start >> 32], *const y = &tables[b].values[uint32_t(start)];
                    for (size_t s = 0; s < choices.size(); ++s) weights[s] = kind.multiply(x[choices[s].a], y[choices[s].b]);
                    kind.proportions(weights.data(), weights.size(), totals.data());
                    std::partial_sum(totals.begin(), totals.end(), totals.begin());
                }
                const double mark = graphs::Random{keys[sample] ^ graphs::Random{node}.next()}.uniform() * totals.back();
                // The first to pass the mark, or to reach the total. Either has a weight above 0.
                size_t choice = std::partition_point(totals.begin(), totals.end(), [&](double x) { return x <= mark && x < totals.back(); }) - totals.begin();
                for (size_t v = drawn.size(); v--; choice /= plan.q) colours[plan.vertex_at[drawn[v]] * count + sample] = uint8_t(choice % plan.q);
            }
            done(count);
        });
    }
};

}  // namespace spin_tables
