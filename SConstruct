"""Builds the book from here, as book/SConstruct does. See docs/book.md."""

from sfhush.madagascar.chapters import Book

Book("book")
