"""The options that say how to read a corpus. They stand apart, so that a graph's job need not load its readers."""

import argparse

from graphsim.commands.options import Options
from graphsim.io.readers.documents.files import DOCUMENT_FORMATS, DocumentOptions
from graphsim.io.storage.files import STDIN
from graphsim.plans.corpus_input import CorpusInput


def add_corpus(parser: Options) -> None:
    add = parser.section("input (folders of text files, JSON Lines or tables; also globs, -, hdfs://, s3://)")
    add("--format", metavar="F", choices=DOCUMENT_FORMATS, default="auto", help=", ".join(DOCUMENT_FORMATS))
    add("--id-field", metavar="NAME", default=DocumentOptions.id_field, help="the field that names a document (id)")
    add("--text-field", metavar="NAME", default=DocumentOptions.text_field, help="the field that holds its text (text)")
    add("--encoding", metavar="NAME", help="of the files that are not Unicode, such as cp1252")


def corpus_input(given: argparse.Namespace) -> CorpusInput:
    reading = DocumentOptions(given.format, given.id_field, given.text_field, given.encoding)
    return CorpusInput(given.args or [STDIN], reading)
