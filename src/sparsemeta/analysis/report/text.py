"""The report as the command prints it."""

from sparsemeta.analysis.report.contents import Contents
from sparsemeta.analysis.report.sections import Section, wrapped


def as_text(contents: Contents) -> str:
    sections = [block.section for block in contents.overview]
    for chapter in contents.chapters:
        headline, *answers = chapter.answer
        sections += [
            Section(chapter.heading),
            Section("", [headline]),
            Section("", notes=[*answers, chapter.settings]),
            Section("", notes=[f"Warning: {warning}" for warning in chapter.warnings]),
        ]
        sections += [block.section for block in chapter.blocks]
        if chapter.details:
            sections.append(Section("Details\n======="))
            sections += [block.section for block in chapter.details]
    notes = "\n".join(wrapped(f"Note: {note}", "  ") for note in contents.notes)
    return "\n\n".join(filter(None, [notes, *(section.as_text() for section in sections)]))
