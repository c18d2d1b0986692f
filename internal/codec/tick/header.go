package tick

// BookHeader is the header of a tick that a book has made of prices. Its value is
// the book's name.
const BookHeader = "cotail-book"
