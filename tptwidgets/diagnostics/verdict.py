"""What the checks found, and the sentences that sum it up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

#: A verdict's text has this many of its findings, so that it fits a status line.
_FINDINGS_IN_TEXT = 2
SEE_VALIDATION = "For lesser misses, see Validation."


@dataclass(frozen=True)
class Finding:
    """One reason to doubt the rate, or the routes.

    Attributes
    ----------
    code
        The kind of problem, such as "few_transitions". Test this in a script: the text may be reworded.
    text
        The problem, as a sentence.
    value, limit
        What was measured, and the limit that it is beyond. The manual says what they are for each code.
    advice
        What to try, in words.
    settings
        Values that may mend it, for `Analysis.with_settings`. It is empty if no setting can.
    """

    code: str
    text: str
    value: float
    limit: float
    advice: str
    settings: dict[str, Any] = field(default_factory=dict, hash=False)


class Verdict(str):
    """Whether the trajectories bear out the rate and the routes, in plain words. It is that text, with more to ask.

    The attributes are about the rate. The routes are judged separately, in `routes`.

    Attributes
    ----------
    good
        Whether there are enough transitions, the model's time agrees with theirs, and no test misses grossly.
    findings
        A `Finding` for each thing that is wrong, the gravest first. A good verdict has none.
    problems
        Their texts.
    advice
        What to try, in words. Empty if the verdict is good.
    settings
        Values that may mend it, for `Analysis.with_settings`. `Explorer.try_advice` sets them.
    rate, routes
        A `Verdict` on each alone. That on the routes is good if the counted transitions confirm every pathway's share
        to within 20 points.
    undecided
        For the verdict on the routes: whether it is not good only because the runs can't tell.
    """

    _findings: tuple[Finding, ...] = ()

    _is_undecided = False
    _parts: tuple[Verdict, Verdict] | None = None

    def __new__(cls, text: str, findings: Sequence[Finding] = (), *, is_undecided: bool = False) -> Verdict:
        verdict = super().__new__(cls, text)
        verdict._findings, verdict._is_undecided = tuple(findings), is_undecided
        return verdict

    @classmethod
    def _of_both(cls, rate: Verdict, routes: Verdict) -> Verdict:
        verdict = cls(f"{rate} {routes}", rate.findings)
        verdict._parts = rate, routes
        return verdict

    @property
    def rate(self) -> Verdict:
        return self if self._parts is None else self._parts[0]

    @property
    def routes(self) -> Verdict | None:
        return None if self._parts is None else self._parts[1]

    @property
    def undecided(self) -> bool:
        return self._is_undecided

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self._findings

    @property
    def good(self) -> bool:
        return not self.findings

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(finding.text for finding in self.findings)

    @property
    def advice(self) -> str:
        return self._finding_to_act_on().advice if self.findings else ""

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self._finding_to_act_on().settings) if self.findings else {}

    def _finding_to_act_on(self) -> Finding:
        """The gravest that a setting may mend, or else the gravest."""
        return next((finding for finding in self.findings if finding.settings), self.findings[0])


def joint_verdict(rate: Verdict, routes: Verdict) -> Verdict:
    return Verdict._of_both(rate, routes)  # noqa: SLF001


def bad_verdict(findings: Sequence[Finding]) -> Verdict:
    texts = [finding.text for finding in findings[:_FINDINGS_IN_TEXT]]
    return Verdict(" ".join(["Not borne out.", *texts]), findings)


def good_verdict(
    allowances: Sequence[str],
    *,
    has_lesser_misses: bool,
    is_undecided: bool,
    goes_one_way: bool = False,
    note: str = "",
) -> Verdict:
    """`allowances` are what had to be allowed for, to make the model and the count agree."""
    allowing = f", allowing for {' and '.join(allowances)}" if allowances else ""
    if has_lesser_misses:
        remark = SEE_VALIDATION
    elif is_undecided:
        remark = "More data would sharpen the tests."
    elif goes_one_way:
        remark = "It passes the Chapman–Kolmogorov test."
    else:
        remark = "Both tests pass."
    return Verdict(f"Agrees with the data{allowing}. {remark} {note}".strip())
