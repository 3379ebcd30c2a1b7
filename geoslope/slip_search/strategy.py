"""The default searches: sweep widely, keep several modes alive, and spend most on the lowest."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from types import ModuleType

from geoslope.slip_search import scarps, tuning
from geoslope.slip_search.cracked_at_supports import cracked_at_supports
from geoslope.slip_search.entry_exit import EntryExitSampler
from geoslope.slip_search.generators import bedding, behind, circle, seam, tangent
from geoslope.slip_search.polishing import polished
from geoslope.slip_search.problem import NO_ZONE, Candidate, Problem
from geoslope.slip_search.seeding import as_free_circle, bedding_planes, evolved, lengthened, starts
from geoslope.slip_search.tuning import Evolution, Polish, Shortlist, Sweep
from geoslope.slip_search.workspace import REJECTED


def alike(first: Candidate, second: Candidate, reach: float) -> bool:
    """Whether two masses differ by less than `reach` in place and in depth."""
    (a0, a1, a_depth), (b0, b1, b_depth) = first.extent, second.extent
    return (
        first.problem.sign == second.problem.sign
        and abs(a0 - b0) + abs(a1 - b1) <= reach * max(a1 - a0, b1 - b0)
        and abs(a_depth - b_depth) <= reach * max(a_depth, b_depth)
    )


def shortlisted(candidates: Sequence[Candidate], rule: Shortlist) -> list[Candidate]:
    """The lowest candidates that are unlike one another and within a factor of the best."""
    kept: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda candidate: candidate.score):
        is_near = not kept or candidate.score <= min(rule.within * kept[0].score, REJECTED)
        if len(kept) >= rule.most + rule.other_modes or not is_near:
            break
        apart = rule.apart if len(kept) < rule.most else tuning.MODES_DIFFER
        if not any(alike(candidate, other, apart) for other in kept):
            kept.append(candidate)
    return kept


def _improved(
    found: list[Candidate], chosen: list[Candidate], improve: Callable[[Candidate], Candidate]
) -> list[Candidate]:
    return [improve(candidate) for candidate in chosen] + [candidate for candidate in found if candidate not in chosen]


def _roughly_evolved(found: list[Candidate], evolution: Evolution) -> list[Candidate]:
    """A start that is drawn away to a lower minimum may still lie beside one of its own, so it is kept too."""
    better, rule = [evolved(start, evolution) for start in found], tuning.LEFT_BEHIND
    limit = rule.within * min((each.score for each in better), default=0.0)
    near = (start for start in found if start.score < limit)
    return better + shortlisted(
        [start for start in near if not any(alike(start, each, rule.apart) for each in better)], rule
    )


def _settled(start: Candidate, evolution: Evolution) -> Candidate:
    return replace(evolved(as_free_circle(start), evolution), settled=True)


def roughness_of(problems: Sequence[Problem]) -> float:
    """How many times more trials the ground calls for than a smooth slope."""
    vertices = max((problem.vertices for problem in problems), default=0)
    return min(max(vertices / tuning.SMOOTH_VERTICES, 1.0), tuning.MOST_FOR_ROUGHNESS)


def _on_weak_layers(samplers: Sequence[EntryExitSampler]) -> list[tuple[EntryExitSampler, int]]:
    return [(sampler, zone) for sampler in samplers for zone in sampler.problem.weak_zones]


@dataclass
class Strategy:
    """`inherited` are candidates from an earlier search, to be carried on with."""

    problems: Sequence[Problem]
    effort: float = 1.0
    inherited: Sequence[Candidate] = ()

    def __post_init__(self) -> None:
        self.scale = self.effort * roughness_of(self.problems)
        # More candidates and more work on each multiply, so each grows by the square root.
        self.breadth = math.sqrt(self.scale)

    @cached_property
    def samplers(self) -> list[EntryExitSampler]:
        return [EntryExitSampler(problem, math.ceil(tuning.ENDS * self.scale)) for problem in self.problems]

    @cached_property
    def small(self) -> list[EntryExitSampler]:
        return [small for each in self.samplers if (small := each.small(self._more(tuning.SMALL_ENDS)))]

    def with_ends_of(self, other: Strategy) -> Strategy:
        """Sweep from the same ends as a strategy for the same problems by another method."""
        own = dict(zip(other.problems, self.problems, strict=True))
        self.samplers, self.small = (
            [each.of(own[each.problem]) for each in kind] for kind in (other.samplers, other.small)
        )
        return self

    def rough_circles(self) -> list[Candidate]:
        anywhere, small = ([(each, NO_ZONE) for each in samplers] for samplers in (self.samplers, self.small))
        found = self._starts(anywhere, circle, tuning.CIRCLE_SWEEP, tuning.CIRCLE_STARTS)
        found += self._starts(_on_weak_layers(self.samplers), tangent, tuning.TANGENT_SWEEP, tuning.TANGENT_STARTS)
        found += self._starts(small, circle, tuning.SMALL_CIRCLE_SWEEP, tuning.SMALL_STARTS)
        supported = [(each, NO_ZONE) for each in self.samplers if each.problem.is_supported]
        found += self._starts(supported, behind, tuning.BEHIND_SWEEP, tuning.BEHIND_STARTS)
        inherited = [each for each in self.inherited if each.is_circle]
        return self.shortlisted(_roughly_evolved(found, tuning.ROUGH_CIRCLE) + inherited, tuning.KEPT_CIRCLES)

    def settled(self, circles: list[Candidate]) -> list[Candidate]:
        """With the lowest evolved to the end."""
        best = tuning.BEST_CIRCLES._replace(apart=tuning.BEST_CIRCLES.apart / self.scale)
        fine = tuning.FINE_CIRCLE._replace(members=self._more(tuning.FINE_CIRCLE.members))
        return _improved(circles, self.shortlisted(circles, best), partial(_settled, evolution=fine))

    def circular(self) -> list[Candidate]:
        return self.settled(self.rough_circles())

    def rough_blocks(self) -> list[Candidate]:
        """Surfaces that follow a weak layer, or bedding."""
        found = self._starts(_on_weak_layers(self.samplers), seam, tuning.BLOCK_SWEEP, tuning.BLOCK_STARTS)
        found += self._starts(_on_weak_layers(self.small), seam, tuning.SMALL_BLOCK_SWEEP, tuning.SMALL_STARTS)
        bedded = [(each, zone) for each in self.samplers for zone in each.problem.bedding]
        found += self._starts(bedded, bedding, tuning.BEDDING_SWEEP, tuning.BLOCK_STARTS)
        found += [start for sampler, zone in bedded for start in bedding_planes(sampler, zone, tuning.PLANE_SWEEP)]
        return _roughly_evolved(found, tuning.ROUGH_BLOCK)

    def fitted(self, blocks: list[Candidate]) -> list[Candidate]:
        """With the lowest evolved further."""
        best = self.shortlisted(blocks, tuning.BEST_BLOCKS)
        return _improved(blocks, best, lambda block: evolved(block, tuning.FINE_BLOCK))

    def general(self) -> list[Candidate]:
        circles, blocks = self.circular(), self.fitted(self.rough_blocks())
        found = self.shortlisted(circles, tuning.TO_POLISH) + self.shortlisted(blocks, tuning.TO_POLISH)
        found += self._above_lowest_row()
        # The best circles stay in the running, so the result is never above theirs.
        found = self.refined(found) + shortlisted(circles, tuning.TIED_CIRCLES)
        return found + [candidate for problem in self.problems for candidate in self._with_scarps(problem)]

    def general_from(self, starts: list[Candidate]) -> list[Candidate]:
        """From rough shapes that other methods have found. A circle is settled only if it rivals the blocks."""
        blocks = [each for each in starts if not each.is_circle]
        refitted = [evolved(block, tuning.REFITTED_BLOCK) for block in self.shortlisted(blocks, tuning.TO_REFIT)]
        starts = starts + refitted
        for block in self.shortlisted(blocks + refitted, tuning.TO_LENGTHEN):
            longer = (
                each
                for each in lengthened(block, tuning.LONGER_BLOCKS)
                if not alike(each, block, tuning.TO_REFIT.apart)
            )
            starts += [each for each in longer if each.score < tuning.TO_LENGTHEN.within * block.score]
        limit = tuning.CLOSE_CIRCLE * min(each.score for each in starts)
        circles = [each for each in (*starts, *self.inherited) if each.is_circle and each.score < limit]
        settled = [each for each in self.settled(circles) if each.settled]
        return self.refined(starts + settled) + shortlisted(settled, tuning.TIED_CIRCLES)

    def _above_lowest_row(self) -> list[Candidate]:
        """Circles across several rows, below a crack. They rank low, but gain much once they bend at each row."""
        cracked = (each for each in self.samplers if each.problem.searches_crack)
        samplers = [(other, NO_ZONE) for each in cracked if (other := each.above_lowest_row())]
        return self._starts(samplers, circle, tuning.LOWEST_ROW_SWEEP, tuning.LOWEST_ROW_STARTS)

    def _with_scarps(self, problem: Problem) -> list[Candidate]:
        effort = scarps.effort_for(problem, self.effort)
        if not effort:
            return []
        other = scarps.with_scarps(problem)
        found = [each for each in Strategy([other], effort).general() if not each.is_circle and each.score < REJECTED]
        problem.control["outcome_counts"] += other.control["outcome_counts"]
        return [scarps.closed(each, problem) for each in self.shortlisted(found, tuning.KEPT_SCARPS)]

    def refined(self, found: list[Candidate]) -> list[Candidate]:
        """Polished as polylines, the lowest most finely."""
        rule, polish = tuning.ROUGH_STAGE
        found = [self._polished(candidate, polish) for candidate in self.shortlisted(found, rule)]
        found += [other for best in shortlisted(found, tuning.TO_CRACK) for other in cracked_at_supports(best)]
        found += self.inherited
        for rule, polish in tuning.STAGES:
            chosen = self.shortlisted(found, rule._replace(apart=rule.apart / self.effort**0.5))
            found = _improved(found, chosen, partial(self._polished_while_gaining, polish=polish))
        return found

    def shortlisted(self, candidates: Sequence[Candidate], rule: Shortlist) -> list[Candidate]:
        return shortlisted(candidates, rule._replace(most=rule.most * self.breadth))

    def _starts(
        self, places: Sequence[tuple[EntryExitSampler, int]], generator: ModuleType, sweep: Sweep, rule: Shortlist
    ) -> list[Candidate]:
        """Sweep with each sampler, on its zone, and shortlist all that they find."""
        sweep = sweep._replace(starts=self._more(sweep.starts))
        found = [start for sampler, zone in places for start in starts(sampler, generator, sweep, zone)]
        return self.shortlisted(found, rule)

    def _polished(self, candidate: Candidate, polish: Polish) -> Candidate:
        scaled = polish._replace(sweeps=self._more(polish.sweeps), least_gain=polish.least_gain / self.breadth)
        return polished(candidate, scaled)

    def _polished_while_gaining(self, candidate: Candidate, polish: Polish) -> Candidate:
        """Against a limit the steps dwindle before the minimum is reached, and a fresh start goes on."""
        for _ in range(tuning.MOST_POLISHES):
            start, candidate = candidate, self._polished(candidate, polish)
            if candidate.score > start.score * (1 - tuning.GAIN_TO_GO_ON):
                break
        return candidate

    def _more(self, count: int) -> int:
        return max(count // 2, round(count * self.breadth))
