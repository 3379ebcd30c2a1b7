"""The sample road, for benchmarks that want other studies than its own."""

import geoslope_io


def sample_without_studies(folder):
    project = geoslope_io.example(folder)
    text = project.read_text("utf-8")
    project.write_text(text[: text.index("[studies]")] + text[text.index("[document]") :], "utf-8")
    return project
