"""The procedure as a CSV file, one row a step, or as a workbook to print and sign."""

from collections.abc import Sequence
from pathlib import Path

from rhplan._model.plan import Plan
from rhplan._model.problem import Problem
from rhplan._report import briefing, wording
from rhplan._report.cells import Cell, write_csv
from rhplan._report.operations import Operation, operations
from rhplan._report.procedure_sheets import Sheet, write_workbook

STEP_COLUMNS = {
    "step": 6,
    "action": 9,
    "parts": 30,
    "names": 30,
    "group": 14,
    "tool": 14,
    "access": 9,
    "bench": 14,
    "mass_kg": 10,
    "minutes": 10,
    "dose_mGy": 11,
    "cumulative_dose_mGy": 21,
    "spare": 8,
    "tool_change": 13,
    "direction_change": 17,
    "jig": 30,
    "waived": 30,
    "faults": 40,
}
_OPERATION_COLUMNS = {
    "Step": 8,
    "Operation": 34,
    "Parts": 26,
    "Tool": 14,
    "Direction": 19,
    "Mass each (kg)": 9,
    "Minutes": 9,
    "Dose (mGy)": 9,
    "Take care": 40,
    "Done by": 12,
    "Checked by": 12,
}


def write_plan_csv(plan: Plan, problem: Problem, path: Path) -> None:
    write_csv(path, list(STEP_COLUMNS), _step_rows(plan, problem))


def write_plan_xlsx(plan: Plan, problem: Problem, path: Path) -> None:
    work = operations(plan, problem)
    heading = [wording.job_title(plan), wording.status_sentence(plan), *plan.faults]
    notes: list[list[Cell]] = [
        [section.heading, item] for section in briefing.cautions(plan, problem) for item in section.items
    ]
    if notes:
        heading.append(f"Read the {wording.counted(len(notes), 'note')} on the Notes sheet before starting.")
    summary: list[Sequence[Cell]] = [
        ["Job", heading[0]],
        ["Status", heading[1]],
        *briefing.figures(plan),
        *(["Tool", tool.name] for tool in briefing.tools(work, problem)),
        *(["Spare", label] for label, _ in briefing.spares(plan, problem)),
        *briefing.record(plan, problem),
    ]
    sheets = [
        Sheet("Procedure", _OPERATION_COLUMNS, [_operation_row(operation) for operation in work], heading),
        Sheet("Notes", {"Kind": 24, "Note": 120}, notes),
        Sheet("Summary", {"Item": 24, "Value": 120}, summary),
        Sheet("Steps", STEP_COLUMNS, _step_rows(plan, problem)),
    ]
    write_workbook(path, sheets)


def _step_rows(plan: Plan, problem: Problem) -> list[Sequence[Cell]]:
    rows: list[Sequence[Cell]] = []
    if not plan.feasible:  # Otherwise an incomplete plan would look like a good one.
        verdict = " ".join([wording.status_sentence(plan), *plan.faults])
        rows.append([*[None] * (len(STEP_COLUMNS) - 1), verdict])
    dose = 0.0
    for operation in operations(plan, problem, merged=False):
        step = operation.step
        dose += step.dose or 0
        names = "; ".join(part.name or part.id for part in operation.parts)
        what: list[Cell] = [operation.first, step.action, "; ".join(step.parts), names, step.group]
        how: list[Cell] = [step.tool, step.access, step.on, operation.mass]
        spent = [step.minutes, step.dose, None if step.dose is None else dose]
        flags = [step.spare, step.tool_change, step.direction_change]
        care = [operation.jig, "; ".join(operation.waivers), "; ".join(step.faults)]
        rows.append([*what, *how, *spent, *flags, *care])
    return rows


def _operation_row(operation: Operation) -> list[Cell]:
    step = operation.step
    care = [
        *(f"ILLEGAL: {fault}" for fault in step.faults),
        f"At the bench of {step.on}." if step.on else "",
        "Change tool." if step.tool_change else "",
        operation.jig,
        *(f"Interference waived with {waiver}" for waiver in operation.waivers),
    ]
    return [
        operation.numbers,
        operation.title,
        ", ".join(operation.ids),
        operation.tool,
        operation.direction,
        operation.mass,
        operation.minutes,
        operation.dose,
        "\n".join(filter(None, care)),
        None,
        None,
    ]
