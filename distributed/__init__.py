"""The search on Ray. Importing this package does not import Ray, which takes seconds."""

from solver.running.record import RunRecord

from .session import asked_to_join, connect

__all__ = ["asked_to_join", "search_on_ray"]


def search_on_ray(record: RunRecord) -> None:
    """Search until the budget is spent or the record says stop."""
    connect(record.job.cluster)
    from .coordinator import Coordinator

    Coordinator(record).run()
