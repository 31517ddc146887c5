# For reach.sh: turns the addresses that the simulator has noted into lines of source.

# The listing has the debugging table as it lies: a function with its address, its files and lines by
# their offsets, and a nameless row with its size. avr-addr2line names wrong files after linking.
function read_listing(listing,    text, field, file, start, at, place) {
    while ((getline text <listing) > 0) {
        split(text, field, " ")
        if (field[2] == "SOL") {
            file = match(field[7], /(firmware|hal|proto)\/.*/) ? substr(field[7], RSTART) : ""
        } else if (field[2] == "FUN" && field[7] != "") {
            at = start = hex(field[5])
        } else if (field[2] == "SLINE" || field[2] == "FUN") {
            for (; at < start + hex(field[5]); at += 2)
                if (place)
                    place_of[listing, at] = place
            place = file ? file SUBSEP field[4] : ""
        }
    }
    is_read[listing]
}

$1 == "program" {
    listing = index($2, root) == 1 ? substr($2, length(root) + 1) : $2
    gsub(/\//, "_", listing)
    listing = work "/" listing
    if (!(listing in is_read))
        read_listing(listing)
    next
}

(listing, $1) in place_of && !(place_of[listing, $1] in is_reached) {
    is_reached[place_of[listing, $1]]
    split(place_of[listing, $1], parts, SUBSEP)
    lines[parts[1]] = lines[parts[1]] ":" parts[2]
}

END {
    for (file in lines)
        print file, row, lines[file] ":"
}
