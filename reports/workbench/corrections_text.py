"""A channel's corrections, for the terminal."""

from zencho.reports.workbench.corrections import Summary, with_error


def summary_text(summary: Summary) -> str:
    fitted = f", fitted from {summary.fit_from} to {summary.fit_to}" if summary.fit_from else ""
    lines = [f"{summary.channel}: less {', '.join(summary.remove)}{fitted}"]
    lines += [f"  UNKNOWN: {summary.problem}"] if summary.problem else []
    lines += [
        f"  {row.term:<12} {row.name:<24} {with_error(row.value, row.error)} {row.unit}"
        + ("" if row.phase_deg is None else f", lag {row.phase_deg:.0f}°")
        for row in summary.coefficients
    ]
    lines += [
        f"  {'after' if scatter.out_of_sample else 'within'} the fit span, {scatter.ratio:.2f} of "
        f"the scatter of {scatter.lag_hours} h differences is left"
        for scatter in summary.scatter
    ]
    return "\n".join([*lines, *(f"  warning: {warning}" for warning in summary.warnings)])
