"""File ▸ Export contours."""

from typing import Any

from PySide6.QtWidgets import QWidget

from coordination.errors import InputError
from coordination.progress import Cancelled, Progress
from coordination.project import Project
from coordination.project.contours import LOWEST_LEVEL_DB, MAX_LEVELS
from coordination.project.fields import Model, Spec, numbers, reference
from coordination.project.references import Path
from gui import messages
from gui.actions.files import Files
from gui.actions.save_dialog import SaveDialog, file_stem
from gui.forms.form import StandaloneForm
from gui.panels.tasks import run_task
from gui.workspace import Workspace

_FORMATS = {".gxt": "GXT", ".geojson": "GeoJSON"}


class ContourChoice(Model):
    network: str = reference("Network", "network")
    beam: str = reference("Beam", "beam", within="network")
    drops_db: tuple[float, ...] = numbers(
        "Below the peak", "dB", (), 0, -LOWEST_LEVEL_DB, max_count=MAX_LEVELS
    )


def export_beam_contours(parent: QWidget, workspace: Workspace, files: Files) -> None:
    document = workspace.document
    document.commit()
    project = document.project
    if not any(network.beams for network in project.networks):
        return messages.tell(parent, "The project has no beam yet. Add one with Edit ▸ Add.")
    dialog = ContourDialog(parent, project, document.selection)
    dialog.exec()
    suffix, chosen = dialog.suffix, dialog.choice
    dialog.deleteLater()
    if not suffix:
        return None
    stem = file_stem(f"{chosen.network} {chosen.beam}", "Contours")
    suggested = files.folder() / f"{stem}{suffix}"
    name_filter = f"{_FORMATS[suffix]} files (*{suffix})"
    file = files.choose_file_to_write("Export contours", suffix, name_filter, suggested)
    if file is None:
        return None

    def write(_: Progress) -> list[float]:
        from coordination.formats.footprints import export_contours

        return export_contours(project, chosen.network, chosen.beam, file, chosen.drops_db)

    try:
        written_db = run_task(parent, workspace.worker, f"Writing {file.name}", write)
    except InputError as error:
        return messages.tell(parent, str(error))
    except Cancelled:
        return document.say("Cancelled")
    document.say(f"Saved {file}: {_listed(written_db)} below the peak")
    if left_out := sorted(set(chosen.drops_db) - set(written_db)):
        reason = "no line on the Earth, or beyond the beam's last contour"
        messages.tell(parent, f"{file.name} is saved without {_listed(left_out)}: {reason}.")
    return None


def _listed(drops_db: list[float]) -> str:
    return ", ".join(f"{drop_db:g}" for drop_db in drops_db) + " dB"


class ContourDialog(SaveDialog):
    """Starts from the selected beam, or else from the first of the selected network."""

    def __init__(self, parent: QWidget, project: Project, selection: Path) -> None:
        super().__init__(parent, "Export contours")
        self._beams = {
            network.name: [beam.name for beam in network.beams]
            for network in project.networks
            if network.beams
        }
        self.form = StandaloneForm(self._first_choice(project, selection), self._names)
        self.form.changed.connect(self._follow_network)
        hint = "With no levels given: an imported beam's own, or else 2, 4, 6, 10, 20 and 30 dB."
        self._lay_out([self.form, messages.hint_label(hint)], _FORMATS)

    @property
    def choice(self) -> ContourChoice:
        assert isinstance(self.form.model, ContourChoice)
        return self.form.model

    def _first_choice(self, project: Project, selection: Path) -> ContourChoice:
        network, position = next(iter(self._beams)), 0
        if len(selection) > 1 and selection[0] == "networks":
            selected = project.networks[int(selection[1])]
            network = selected.name if selected.beams else network
            if len(selection) > 3 and selection[2] == "beams":
                position = int(selection[3])
        return ContourChoice(network=network, beam=self._beams[network][position])

    def _names(self, spec: Spec, owner: Any) -> list[str]:
        return list(self._beams) if spec.target == "network" else self._beams.get(owner.network, [])

    def _follow_network(self) -> None:
        beams = self._beams.get(self.choice.network, [])
        if beams and self.choice.beam not in beams:
            self.form.show_model(self.choice.changed(beam=beams[0]))
