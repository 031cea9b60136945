"""What a site documents: a model, a worked dataset and perhaps the reader's own legal text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pcdm_proofs import Claim
from pcdm_spec.notation import Quantity, Specification, Table
from pcdm_spec.notation.terms import quantities_in

from ..api.dataset import Dataset
from ..api.models import Model, Results
from ..api.proving import proofs as proving
from ..api.requests import Request
from ..api.user_code import amended
from ..engine.selection import options_for
from ..errors import InputError
from ..legal_text.check import check_text
from ..legal_text.findings import TextFindings
from ..legal_text.fingerprints import Fingerprints, read_fingerprints
from ..legal_text.passages import Schedule
from ..names import suggestion
from ..proposals.departures import stages_of
from ..proposals.method_changes import Change, added_meaning, changes_between
from ..proposals.pair import Pair
from ..reviewing.signoff_file import SignOff, read_sign_offs
from ..reviewing.signoffs import UnderReview, in_each_form
from ..wording import repeated
from .kept_proofs import KeptProof, KeptProofs


@dataclass(frozen=True)
class Subject:
    """The model, worked dataset and legal text that a site documents.

    `files` are the amendments' files, and `settings` are the inputs that were changed in the
    dataset. A subject that is not `is_main` serves a single directive, so the page's script does
    not know of it.
    """

    model: Model
    dataset: Dataset
    fingerprints: Fingerprints
    findings: TextFindings | None
    sign_offs: list[SignOff] | None
    with_proofs: bool
    files: Sequence[Path] = ()
    settings: Mapping[str, object] = field(default_factory=dict)
    legal_text: Path | None = None
    is_main: bool = True

    @classmethod
    def configured(cls, settings: Any, folder: Path) -> Subject:
        """Read the `pcdm_` values of a configuration, with paths relative to `folder`."""
        choices = _model_choices(settings.pcdm_model)
        files = [folder / name for name in choices.pop("amendments", ())]
        model = amended(Model(**choices), files)
        source, copy = settings.pcdm_dataset, settings.pcdm_legal_text
        map_file = folder / settings.pcdm_map if settings.pcdm_map else None
        path = folder / source if source else None
        dataset = Request.for_model(model).load(path, settings.pcdm_inputs, map_file)
        fingerprints = read_fingerprints(
            folder / settings.pcdm_fingerprints if settings.pcdm_fingerprints else None
        )
        text = check_text(folder / copy, model.specification(), fingerprints) if copy else None
        if settings.pcdm_reviews and not (folder / settings.pcdm_reviews).exists():
            raise InputError(f"{settings.pcdm_reviews}: there is no such file of sign-offs.")
        signed = read_sign_offs(folder / settings.pcdm_reviews) if settings.pcdm_reviews else None
        given = files, settings.pcdm_inputs, folder / copy if copy else None
        return cls(model, dataset, fingerprints, text, signed, settings.pcdm_proofs, *given)

    def under(self, method: str | None, reading: str | None, files: Sequence[Path]) -> Subject:
        """Return this subject with another method or reading, or with more amendments."""
        model = replace(
            self.model, method=method or self.model.method, reading=reading or self.model.reading
        )
        model = amended(model, files)
        if model == self.model:
            return self
        return replace(self, model=model, files=[*self.files, *files], is_main=False)

    @cached_property
    def unamended(self) -> Subject:
        """The same subject without its amendments."""
        if not self.model.amendments:
            return self
        return replace(self, model=replace(self.model, amendments=()), files=(), is_main=False)

    @cached_property
    def as_drafted(self) -> Subject:
        """This subject with neither proposals nor later changes."""
        model = replace(self.model, method=Model.method, amendments=())
        return self if model == self.model else replace(self, model=model, files=(), is_main=False)

    @cached_property
    def stages(self) -> list[Pair]:
        """The model before and after each later method or amendment."""
        return stages_of(self.model)

    def meaning_of(self, quantity: Quantity) -> str:
        """Return a quantity's definition, followed by any words that a proposal adds."""
        old = self.unamended.quantities.get(quantity.name)
        if old is None or old.meaning == quantity.meaning or not self.model.amendments:
            return quantity.meaning
        added = added_meaning(old, quantity)
        return f"{old.meaning} " + (
            f"Under the proposal: {added}" if added else "The proposal changes its formula."
        )

    @cached_property
    def changes(self) -> dict[str, Change]:
        """What the amendments change, by its subject."""
        pair = Pair(self.unamended.model, self.model)
        found = changes_between(pair, {"full", self.short_capex}) if self.model.amendments else []
        return {change.subject: change for change in reversed(found)}

    @property
    def options(self) -> list[str]:
        """The command-line options that choose this model, without the folders of any files."""
        if self.model == Model():
            return []
        return options_for(self.model, repeated("--amendment", (f.name for f in self.files)))

    @cached_property
    def differences_of_the_copy(self) -> list[str]:
        """The differences from the reader's legal text that the amendments do not account for."""
        found = self.findings.differences if self.findings else []
        if not (found and self.model.amendments and self.legal_text):
            return found
        usual = check_text(self.legal_text, self.unamended.spec, self.fingerprints).differences
        return [difference for difference in found if difference in usual]

    @property
    def schedules(self) -> dict[str, Schedule]:
        """The schedules in the reader's copy of the legal text, if there is one."""
        return self.findings.copy.schedules if self.findings else {}

    @cached_property
    def under_review(self) -> UnderReview:
        """The model and text that sign-offs are judged against."""
        return UnderReview(in_each_form(self.model), self.fingerprints, self.findings)

    @cached_property
    def tables(self) -> Mapping[str, Table]:
        """The method's tables, by name."""
        return self.model.specification("totals").tables

    @cached_property
    def results(self) -> Results:
        """The model's figures for the worked dataset."""
        return self.model.evaluate(self.dataset)

    @cached_property
    def spec(self) -> Specification:
        """The method in full, whichever form of capex the worked dataset has."""
        return self.model.specification("full")

    def variants(self, question: str, form: str) -> dict[str, Specification]:
        """Return the specification for each other answer that the amendments allow."""
        if (question, form) not in self._variants:
            found = self._variants[question, form] = {}
            for option in self.model.catalogue.questions[question]:
                if option != self.model.options[question]:
                    model = replace(self.model, read={**self.model.read, question: option})
                    with suppress(InputError):
                        found[option] = model.specification(form)
        return self._variants[question, form]

    @cached_property
    def _variants(self) -> dict[tuple[str, str], dict[str, Specification]]:
        return {}

    @property
    def short_capex(self) -> str:
        """The short form of capex to show beside the full one."""
        return "shares" if self.dataset.capex_form == "shares" else "totals"

    @cached_property
    def short_form(self) -> list[Quantity]:
        """The quantities that differ when net capex is given in short."""
        quantities = self.model.specification(self.short_capex).quantities.values()
        full = self.spec.quantities
        return [
            q
            for q in quantities
            if q.name not in full
            or getattr(q, "body", None) != getattr(full[q.name], "body", None)
            or type(q) is not type(full[q.name])
        ]

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """Every quantity. If it depends on the form of capex, the dataset's form is used."""
        short = {quantity.name: quantity for quantity in self.short_form}
        if self.dataset.capex_form == "full":
            return short | dict(self.spec.quantities)
        return dict(self.spec.quantities) | short

    def is_worked(self, quantity: Quantity) -> bool:
        """Whether the worked dataset's figures come from this version of the quantity."""
        if quantity in self.short_form:
            return self.dataset.capex_form != "full"
        replaced = self.dataset.capex_form != "full" and any(
            q.name == quantity.name for q in self.short_form
        )
        return quantity.name in self.results.model.program.quantities and not replaced

    @cached_property
    def claims(self) -> list[Claim]:
        """The built-in claims that apply to the model."""
        return proving.claims(self.model)

    def claims_about(self, quantity: Quantity) -> list[Claim]:
        """Return the claims that concern a quantity."""
        return [
            claim
            for claim in self.claims
            if quantity.name in ([q.name for q in claim.about] or quantities_in(claim.holds))
        ]

    def proof(self, claim: Claim) -> KeptProof | None:
        """Return the verdict on a claim, or None if proofs are turned off."""
        return self.proofs.of_claim(claim) if self.with_proofs else None

    @cached_property
    def proofs(self) -> KeptProofs:
        """The verdicts on this model, which are kept between builds."""
        return KeptProofs(self.model)


def _model_choices(setting: object) -> dict[str, Any]:
    kinds = {"method": str, "reading": str, "read": dict, "cdcm": bool, "amendments": list}
    if not isinstance(setting, Mapping):
        raise InputError("pcdm_model in conf.py must be a dict.")
    for name, value in setting.items():
        if name not in kinds:
            near = suggestion(str(name), kinds) or f" It takes {', '.join(kinds)}."
            raise InputError(f"pcdm_model in conf.py has an unknown key, {name!r}.{near}")
        if not isinstance(list(value) if isinstance(value, tuple) else value, kinds[name]):
            raise InputError(f"pcdm_model in conf.py: {name} must be a {kinds[name].__name__}.")
    return dict(setting)
