// A beam search for an order that keeps few vertices in play. A vertex is in play from when its
// first neighbour is finished until it is finished itself.
// Time: vertices × beam × (the neighbours of those in play + vertices/64).
#pragma once

#include <unordered_map>

#include "adjacency.hpp"

namespace graphs {

class BeamSearch {
    // A hub is beside nearly every vertex, so only this many are tried.
    static constexpr size_t MOST_BESIDE = 32;
    using Cost = unsigned __int128;  // the sum over the steps of 4^(vertices in play)

    struct Partial {
        std::vector<bool> is_reached;  // finished or in play
        Order in_play;                 // sorted
        uint64_t finished;             // a hash of that set
        Cost cost;
    };
    struct Move {
        size_t size;
        Cost cost;
        int32_t parent, vertex;
    };

    const Adjacency &graph;
    const int32_t count;

    static uint64_t hash_of(int32_t vertex) { return Random{uint64_t(vertex) << 20}.next(); }

    size_t unreached_beside(const Partial &partial, int32_t vertex) const {
        return std::count_if(graph[vertex].begin(), graph[vertex].end(), [&](int32_t u) { return !partial.is_reached[u]; });
    }

    // The vertices in play, and some beside them that have at most one neighbour that is not.
    Order candidates(const Partial &partial) const {
        Order found(partial.in_play.begin(), std::lower_bound(partial.in_play.begin(), partial.in_play.end(), count)), beside;
        if (found.empty()) {
            for (int32_t vertex = 0; vertex < count; ++vertex)
                if (!partial.is_reached[vertex]) found.push_back(vertex);
            return found;
        }
        for (int32_t vertex : found) {
            const size_t most = beside.size() + MOST_BESIDE;
            for (auto u = graph[vertex].begin(); u != graph[vertex].end() && *u < count && beside.size() < most; ++u)
                if (!partial.is_reached[*u]) beside.push_back(*u);
        }
        std::sort(beside.begin(), beside.end());
        beside.resize(std::min<size_t>(MOST_BESIDE, std::unique(beside.begin(), beside.end()) - beside.begin()));
        for (int32_t vertex : beside)
            if (unreached_beside(partial, vertex) <= 1) found.push_back(vertex);
        return found;
    }

    Partial after(Partial partial, const Move &move) const {
        Order &in_play = partial.in_play;
        in_play.erase(std::remove(in_play.begin(), in_play.end(), move.vertex), in_play.end());
        partial.is_reached[move.vertex] = true;
        for (int32_t u : graph[move.vertex])
            if (!partial.is_reached[u]) partial.is_reached[u] = true, in_play.push_back(u);
        std::sort(in_play.begin(), in_play.end());
        partial.finished ^= hash_of(move.vertex), partial.cost = move.cost;
        return partial;
    }

  public:
    // The first `count` vertices are to be finished. The others stay in play once they are reached.
    BeamSearch(const Adjacency &graph, int32_t count) : graph(graph), count(count) {}

    // From the vertices of `entry` in play. Empty if even the best has more than `widest` in play.
    Order run(Order entry, size_t beam, size_t widest) const {
        std::sort(entry.begin(), entry.end());
        std::vector<Partial> front{{std::vector<bool>(graph.size()), entry, 0, 0}};
        for (int32_t vertex : entry) front[0].is_reached.at(vertex) = true;
        std::vector<std::vector<std::pair<int32_t, int32_t>>> trail(count);
        std::unordered_map<uint64_t, size_t> known;
        for (auto &taken : trail) {
            std::vector<Move> moves;
            known = {};
            for (const Partial &partial : front)
                for (int32_t vertex : candidates(partial)) {
                    const size_t size = partial.in_play.size() - partial.is_reached[vertex] + unreached_beside(partial, vertex);
                    const Move move{size, partial.cost + (Cost(1) << 2 * std::min<size_t>(size, 50)), int32_t(&partial - &front[0]), vertex};
                    const auto [entry, is_new] = known.try_emplace(partial.finished ^ hash_of(vertex), moves.size());
                    if (is_new) moves.push_back(move);
                    else if (move.cost < moves[entry->second].cost) moves[entry->second] = move;
                }
            std::stable_sort(moves.begin(), moves.end(),
                             [](const Move &a, const Move &b) { return std::pair(a.size, a.cost) < std::pair(b.size, b.cost); });
            if (moves[0].size > widest) return {};
            moves.resize(std::min(beam, moves.size()));
            std::vector<Partial> next;
            for (const Move &move : moves) next.push_back(after(front[move.parent], move)), taken.emplace_back(move.parent, move.vertex);
            front.swap(next);
        }
        Order order(count);
        for (int32_t step = count, at = 0; step--;) std::tie(at, order[step]) = trail[step][at];
        return order;
    }
};

}  // namespace graphs
