"""The three ways to sign with `pcdm review`: on the command line, at a prompt, or in a sheet."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import NoReturn

import click
from rich.console import Console
from rich.text import Text

from ..reviewing import review_report
from ..reviewing.review_items import Review
from ..reviewing.sheet import write_sheet
from ..reviewing.sheet_taking import taken_from
from ..reviewing.signoff_file import VERDICTS, SignOff, add_sign_off, read_sign_offs
from ..wording import plural, printable
from . import console


@dataclass
class Signing:
    """One person's visit to a file of sign-offs. `reviewer` is empty if no name was given."""

    file: Path
    review: Review
    reviewer: str
    when: date

    def give_verdict(self, parts: Sequence[str], verdict: str, comment: str) -> None:
        """Record the same verdict on each of the paragraphs or sentences."""
        self._sign([self._sign_off(part, verdict, comment) for part in parts])
        console.note(f"Recorded {', '.join(parts)} in {self.file}.")

    def write_sheet(self, sheet: Path, parts: Sequence[str], earlier: Sequence[SignOff]) -> None:
        """Write a workbook in which the parts can be signed."""
        count = write_sheet(sheet, self.review, parts, self.reviewer, earlier)
        self._warn_of_unknown_paragraphs()
        console.note(f"Wrote {count} {plural(count, 'row')} to {sheet}.")

    def take_sheets(self, sheets: Sequence[Path], earlier: Sequence[SignOff]) -> NoReturn:
        """Record the verdicts in signed workbooks, and exit with 1 if any is out of date."""
        taken = taken_from(sheets, self.review, earlier, self.reviewer, self.when)
        self._record(taken.new)
        console.warn([*taken.notes, *taken.stale])
        count = len(taken.new)
        again = f" Another {taken.repeated} had been recorded already." if taken.repeated else ""
        console.note(f"Recorded {count} {plural(count, 'sign-off')} in {self.file}.{again}")
        sys.exit(1 if taken.stale else 0)

    def ask(self, parts: Sequence[str], earlier: Sequence[SignOff], *, skips_signed: bool) -> None:
        """Ask about each part in turn. Each answer is saved at once, so stopping loses nothing."""
        self.reviewer = self.reviewer or click.prompt("Your name").strip()
        waiting = [part for part in parts if not (skips_signed and self._has_signed(part, earlier))]
        for number, part in enumerate(waiting, 1):
            self._show(part, earlier)
            answer = click.prompt(
                f"[{number} of {len(waiting)}] Do the formulas say what the words do?",
                type=click.Choice([*VERDICTS, "skip", "stop"], case_sensitive=False),
            )
            if answer == "stop":
                break
            if answer != "skip":
                comment = click.prompt("Comment", default="", show_default=False)
                signed = self._sign_off(part, answer, comment)
                self._sign([replace(signed, figures=self.review.figures)])
        self._warn_of_unknown_paragraphs()
        console.note(f"To see the state of the review, run: pcdm review {self.file} --status")

    def _show(self, part: str, earlier: Sequence[SignOff]) -> None:
        screen = Console(width=console.width())
        screen.line()
        for shown in review_report.side_by_side(self.review, part, can_strike=screen.is_terminal):
            screen.print(shown, soft_wrap=isinstance(shown, Text) and not screen.is_terminal)
        for state in self.review.under_review.states(part, earlier):
            click.echo(printable(str(state)))

    def _has_signed(self, part: str, earlier: Sequence[SignOff]) -> bool:
        under_review = self.review.under_review
        own = [s for s in under_review.states(part, earlier) if s.sign_off.name == self.reviewer]
        return under_review.status(part, own) not in ("unsigned", "partly signed", "lapsed")

    def _sign_off(self, part: str, verdict: str, comment: str) -> SignOff:
        return self.review.sign_off(part, self.reviewer, self.when, verdict, comment)

    def _sign(self, given: Sequence[SignOff]) -> None:
        self._record(self.review.under_review.given_now(given, read_sign_offs(self.file)))

    def _record(self, signed: Sequence[SignOff]) -> None:
        if not signed:
            return
        add_sign_off(self.file, *signed)
        for number in dict.fromkeys(each.paragraph for each in signed):
            console.warn(self.review.under_review.notes(number), number)
        agreed = [each for each in signed if each.verdict == "agree"]
        self._warn_of_differences(agreed)
        self._warn_of_own_objections(agreed)

    def _warn_of_differences(self, agreed: Sequence[SignOff]) -> None:
        for number in dict.fromkeys(each.paragraph for each in agreed):
            if found := self.review.under_review.differences(number):
                console.warn(
                    [
                        f"{number} will not count as agreed while your copy differs from the "
                        f"specification: {found[0]}"
                    ]
                )

    def _warn_of_own_objections(self, agreed: Sequence[SignOff]) -> None:
        """Agreeing under one reading does not withdraw an objection made under another."""
        history = read_sign_offs(self.file)
        still_open = (
            objection.sign_off
            for each in agreed
            for objection in self.review.under_review.objections(each.part, history)
            if objection.sign_off.name == each.name and objection.outcome in ("open", "lapsed")
            if objection.outcome == "open" or objection.sign_off.reading != each.reading
        )
        console.warn(
            f"{each.name}'s objection to {each.part} is not withdrawn. To do that, agree to "
            f"{each.part} under {each.method}, {each.reading} reading."
            for each in dict.fromkeys(still_open)
            if each.reading
        )

    def _warn_of_unknown_paragraphs(self) -> None:
        under_review = self.review.under_review
        numbers = under_review.unknown_paragraphs([])
        console.warn(text for number in numbers for text in under_review.differences(number))
