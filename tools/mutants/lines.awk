# For reach.sh: turns the addresses that the simulator has noted into lines of source.

function read_listing(listing,    text, words, place) {
    while ((getline text <listing) > 0) {
        split(text, words, /[ \t:]+/)
        if (text ~ /^[^ ]+\.[ch]:[0-9]+/ && match(words[1], /(firmware|hal|proto)\/.*/))
            place = substr(words[1], RSTART) SUBSEP words[2]
        else if (text ~ /^ +[0-9a-f]+:/)
            place_of[listing, words[2]] = place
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
    if (split(place_of[listing, $1], parts, SUBSEP) == 2)
        lines[parts[1]] = lines[parts[1]] ":" parts[2]
}

END {
    for (file in lines)
        print file, row, lines[file] ":"
}
